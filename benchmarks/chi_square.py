"""False alarms and power of the printed chi-square test, beside those of the table's p."""

import sys
import zlib

import numpy as np
from harness import finish
from scipy import stats
from studies.capability import SLOW_TRUTHS, TRUTHS, ShortBootstrap, fitted
from studies.frame import ROUNDED, draw

from procap_pipeline.errors import InputError
from procap_pipeline.stats.base import EstimationError
from procap_pipeline.stats.frequencies import histogram, normal_chi_square
from procap_pipeline.stats.summary import summarise

KNOWN = TRUTHS | SLOW_TRUTHS | {"normal": stats.norm()}
RIGHT = [
    *(("normal", n, 0, 10000) for n in (30, 50, 125)),
    *(("normal", n, step, 4000) for n, step in [(125, ROUNDED), (125, 1), (2000, 1)]),
    *((name, 125, step, 400) for name in ("lognormal", "boxcox") for step in (0, ROUNDED)),
    *(
        (name, 125, step, 300)
        for name in ("weibull3", "pearson", "johnson")
        for step in (0, ROUNDED)
    ),
    ("lognormal", 40, 0, 400),
    ("gamma", 3000, ROUNDED, 400),
    ("pearson", 3000, 0, 300),
]
WRONG = [("normal", stats.gamma(4), 1000), ("lognormal", stats.weibull_min(3), 200)]


def rejections(name: str, truth, n: int, step: float, studies: int) -> np.ndarray:
    """For each study that has a test, whether its p and the table's are at most 5 %."""
    rng, found = np.random.default_rng(zlib.crc32(f"{name} {n} {step}".encode())), []
    for _ in range(studies):
        ordered, resolution = np.sort(draw(rng, truth, n, step)), step * truth.std()
        classes = histogram(ordered, resolution)
        try:
            if name == "normal":
                test = normal_chi_square(classes, summarise(ordered), resolution)
            else:
                model = fitted(name, ordered).fitted
                test = ShortBootstrap(model, ordered, 0, resolution).chi_square(classes)
        except (InputError, EstimationError):
            continue
        if test:
            found.append((test.p <= 0.05, stats.chi2.sf(test.statistic, test.df) <= 0.05))
    return np.array(found)


def main() -> None:
    targets = {}
    print("Model, readings, step in sigmas: percent rejected, and by the table's p")
    for name, n, step, studies in RIGHT:
        if name in (sys.argv[1:] or KNOWN):
            found = rejections(name, KNOWN[name], n, step, studies)
            label, (share, by_table) = f"{name}, {n}, {step:.2f}", found.mean(axis=0)
            print(f"{label:28}{100 * share:6.1f}{100 * by_table:6.1f} of {len(found)}", flush=True)
            error = np.sqrt(0.05 * 0.95 / len(found))
            targets[f"{label}: within 3 errors of 5 %, or under"] = share <= 0.05 + 3 * error
    for name, truth, studies in WRONG:
        share, by_table = 100 * rejections(name, truth, 125, 0, studies).mean(axis=0)
        print(f"{f'{name}, truly {truth.dist.name}':28}{share:6.1f}{by_table:6.1f}")
    finish(targets)


if __name__ == "__main__":
    main()
