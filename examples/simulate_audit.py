"""Write the simulated data of the sample audit: five made-up suppliers, June to November 2026.

Brindle's bore drifts upward. Corvid is late with November. Dunmore mends its process in
September, and spelt its name in capitals until then. Elmfield sends a file each month.
"""

from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"
MONTHS = [f"2026-{month:02}" for month in range(6, 12)]
SUBGROUPS, SIZE = 25, 5


def readings(random, mean, sigma):
    return random.normal(mean, sigma, SUBGROUPS * SIZE)


def samples(month):
    """The date and the name of each reading's subgroup."""
    days = np.repeat(np.arange(1, SUBGROUPS + 1), SIZE)
    return [(f"{month}-{day:02}", f"{month[5:]}/{day:02}") for day in days]


def housings(random):
    yield "date,supplier,sample,bore,depth"
    for age, month in enumerate(MONTHS):
        dunmore, spread = ("Dunmore Tools", 0.0041) if age >= 3 else ("DUNMORE TOOLS", 0.0068)
        processes = {
            "Ashgrove Castings": (32.0, 0.0040, 0.014),
            "Brindle Engineering": (32.0 + 0.0028 * age, 0.0040, 0.016),
            "Corvid Precision": (31.999, 0.0038, 0.015),
            dunmore: (32.0, spread, 0.022),
        }
        if month == MONTHS[-1]:
            del processes["Corvid Precision"]
        for supplier, (mean, sigma, depth_sigma) in processes.items():
            bores, depths = readings(random, mean, sigma), readings(random, 18, depth_sigma)
            for (date, sample), bore, depth in zip(samples(month), bores, depths, strict=True):
                yield f"{date},{supplier},{sample},{bore:.3f},{depth:.3f}"


def shafts(random, month):
    """As a measuring machine in continental Europe writes it."""
    yield "Date;Sample;Length;Lower;Upper"
    for (date, sample), length in zip(samples(month), readings(random, 120, 0.026), strict=True):
        day = ".".join(reversed(date.split("-")))
        yield ";".join([day, sample, f"{length:.3f}".replace(".", ","), "119,85", "120,15"])


def write(path, lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    random = np.random.default_rng(2026)
    write(DATA / "simulated_audit_housings.csv", housings(random))
    for month in MONTHS:
        write(DATA / "simulated_audit_shafts" / f"{month}.csv", shafts(random, month))
