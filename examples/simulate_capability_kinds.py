"""Write the simulated lifetimes and counts of the example specs. No real part is behind them."""

from pathlib import Path

import numpy as np
import polars as pl

DATA = Path(__file__).parent / "data"


def spring_life(rng: np.random.Generator) -> pl.DataFrame:
    """Fifty springs on a fatigue test that stops at 900 thousand cycles."""
    lives = 820 * rng.weibull(6.5, 50)
    return pl.DataFrame(
        {"kilocycles": lives.clip(max=900).round(1), "status": np.where(lives < 900, "F", "S")}
    )


def leak_test(rng: np.random.Generator) -> pl.DataFrame:
    """Thirty days of a leak test on every casting, at a steady 1.2 %."""
    tested = rng.integers(600, 1400, 30)
    return pl.DataFrame(
        {"day": np.arange(1, 31), "tested": tested, "leaking": rng.binomial(tested, 0.012)}
    )


if __name__ == "__main__":
    spring_life(np.random.default_rng(1)).write_csv(DATA / "simulated_spring_life.csv")
    leak_test(np.random.default_rng(2)).write_csv(DATA / "simulated_leak_test.csv")
