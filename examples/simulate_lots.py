"""Write the simulated data of the lot acceptance examples. No real part is behind it."""

from pathlib import Path

import numpy as np
import polars as pl

DATA = Path(__file__).parent / "data"


def incoming_lot(rng: np.random.Generator) -> pl.DataFrame:
    """Fifty-five shafts, in the order in which they were drawn."""
    return pl.DataFrame(
        {
            "diameter": rng.normal(12.003, 0.006, 55).round(3),
            "hardness": rng.normal(58.1, 0.8, 55).round(1),
            "thread": np.where(rng.random(55) < 0.02, "fail", "pass"),
        }
    )


def seal_strength(rng: np.random.Generator) -> pl.DataFrame:
    """Peel forces of forty pouches."""
    return pl.DataFrame({"force": (9.5 * rng.weibull(9, 40)).round(2)})


if __name__ == "__main__":
    incoming_lot(np.random.default_rng(5)).write_csv(DATA / "simulated_incoming_lot.csv")
    seal_strength(np.random.default_rng(6)).write_csv(DATA / "simulated_seal_strength.csv")
