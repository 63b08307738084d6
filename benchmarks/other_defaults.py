"""Coverage and false alarms of the defaults that have no benchmark of their own.

Name families of cases as arguments to run only those. All of them take about eleven CPU minutes.
"""

import sys
import zlib

import numpy as np
from other_cases import CASES

from procap_pipeline.errors import InputError
from procap_pipeline.stats.base import EstimationError


def measure(simulate, studies: int, seed: int) -> tuple[dict[str, np.ndarray], int]:
    """Each figure's percentages, over the studies that were not refused."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(studies):
        try:
            found.append(simulate(rng))
        except (InputError, EstimationError) as error:
            refusal = error
    if not found:
        raise refusal
    shares = {key: 100 * np.mean([each[key] for each in found], axis=0) for key in found[0]}
    return shares, studies - len(found)


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"No such cases: {', '.join(unknown)}. Choose from {', '.join(CASES)}.")
    print("Percent of studies in which an interval / a bound held, or a test gave a false alarm")
    for family in sys.argv[1:] or CASES:
        for label, (studies, simulate) in CASES[family].items():
            shares, refused = measure(simulate, studies, zlib.crc32(f"{family} {label}".encode()))
            print(f"{family}: {label} ({studies} studies, {refused} refused)")
            for key, share in shares.items():
                cells = " / ".join(f"{each:.1f}" for each in np.atleast_1d(share))
                print(f"    {key:28}{cells}", flush=True)


if __name__ == "__main__":
    main()
