"""Write the simulated wear, cavities and positions of the examples. No real part is behind them."""

from pathlib import Path

import numpy as np
import polars as pl

DATA = Path(__file__).parent / "data"


def turned_shaft(rng: np.random.Generator) -> pl.DataFrame:
    """Five parts an hour. The diameter grows as the insert wears, until each ninth hour."""
    hours = np.arange(125) // 5
    diameters = 19.99 + 0.0025 * ((hours + 3) % 9) + rng.normal(0, 0.003, hours.size)
    return pl.DataFrame({"hour": hours + 1, "diameter": diameters.round(4)})


def moulded_cap(rng: np.random.Generator) -> pl.DataFrame:
    """Forty shots of a mould with four cavities, of which the third runs large."""
    shots, cavities = np.divmod(np.arange(160), 4)
    means = 28 + np.array([-0.02, 0.005, 0.085, -0.005])[cavities]
    diameters = rng.normal(means, 0.018).round(3)
    return pl.DataFrame({"shot": shots + 1, "cavity": cavities + 1, "diameter": diameters})


def hole_position(rng: np.random.Generator) -> pl.DataFrame:
    """A hole of 6 +0.12/-0, whose position is held to 0.12 at maximum material."""
    positions = 2 * np.hypot(*rng.normal([[0.018], [0.01]], 0.008, (2, 125)))
    bonuses = rng.normal(0.06, 0.012, 125)
    return pl.DataFrame({"position": positions.round(4), "bonus": bonuses.round(4)})


if __name__ == "__main__":
    for seed, simulate in enumerate((turned_shaft, moulded_cap, hole_position), 1):
        path = DATA / f"simulated_{simulate.__name__}.csv"
        simulate(np.random.default_rng(seed)).write_csv(path)
