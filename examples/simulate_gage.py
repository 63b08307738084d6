"""Write the simulated data of the gage studies. No real gage or operator is behind it."""

from pathlib import Path

import numpy as np
import polars as pl

DATA = Path(__file__).parent / "data"
OPERATORS, TRIALS = "ABC", (1, 2, 3)


def bore_gage(rng: np.random.Generator) -> pl.DataFrame:
    """The usual wide sheet. Operator C reads a little high."""
    parts = rng.normal(32, 0.008, 10)
    columns = {
        f"{operator}{trial}": rng.normal(parts + offset, 0.0007).round(4)
        for operator, offset in zip(OPERATORS, (0, -0.0002, 0.0009), strict=True)
        for trial in TRIALS
    }
    return pl.DataFrame({"part": np.arange(1, 11)} | columns)


def setting_ring(rng: np.random.Generator) -> pl.DataFrame:
    return pl.DataFrame({"bore": rng.normal(32.0001, 0.0007, 50).round(4)})


def gage_blocks(rng: np.random.Generator) -> pl.DataFrame:
    """A micrometer whose screw reads long by 0.02 %."""
    blocks = np.repeat([2.5, 7.7, 12.9, 17.6, 22.8], 12)
    return pl.DataFrame({"block": blocks, "length": rng.normal(blocks * 1.0002, 0.0015).round(3)})


def plug_gage(rng: np.random.Generator) -> pl.DataFrame:
    """Fifty holes with limits of 7.95 and 8.05, some of them near a limit."""
    sizes = rng.uniform(7.91, 8.09, 50).round(4)

    def rating(felt: np.ndarray) -> np.ndarray:
        return np.where(np.abs(felt - 8) <= 0.05, "go", "no-go")

    columns = {
        f"{operator}{trial}": rating(rng.normal(sizes, noise))
        for operator, noise in zip(OPERATORS, (0.001, 0.002, 0.004), strict=True)
        for trial in TRIALS
    }
    known = {"part": np.arange(1, 51), "diameter": sizes, "reference": rating(sizes)}
    return pl.DataFrame(known | columns)


if __name__ == "__main__":
    for seed, simulate in enumerate((bore_gage, setting_ring, gage_blocks, plug_gage)):
        simulate(np.random.default_rng(seed)).write_csv(DATA / f"simulated_{simulate.__name__}.csv")
