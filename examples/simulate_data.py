"""Write the simulated data of the example specs. No real part or supplier is behind it."""

from pathlib import Path

import numpy as np
import polars as pl

DATA = Path(__file__).parent / "data"
SUBGROUPS, SIZE = 25, 5


def pump_housing(rng: np.random.Generator) -> pl.DataFrame:
    """A capable bore, an off-centre length, a one-sided roughness, and a groove that wears."""
    count = SUBGROUPS * SIZE
    sample = np.arange(count) // SIZE + 1
    return pl.DataFrame(
        {
            "sample": sample,
            "bore": rng.normal(32.001, 0.0042, count).round(3),
            "length": rng.normal(120.06, 0.045, count).round(2),
            "roughness": rng.normal(0.82, 0.11, count).round(2),
            "groove": rng.normal(3.985 + 0.0012 * sample, 0.011).round(3),
        }
    )


def lathe_trial(rng: np.random.Generator) -> pl.DataFrame:
    """Sixty consecutive parts, one of them measured with a chip under the gage."""
    diameter = rng.normal(18.0, 0.0028, 60).round(3)
    diameter[22] = 18.031
    return pl.DataFrame({"part": np.arange(1, 61), "diameter": diameter})


def pump_seals(rng: np.random.Generator) -> pl.DataFrame:
    """Seals in the field for different times, which either wear or tear."""
    wear, tear = 9000 * rng.weibull(3.5, 80), 30000 * rng.weibull(0.9, 80)
    running = rng.uniform(2000, 11000, 80)
    first = np.argmin([wear, tear, running], axis=0)
    return pl.DataFrame(
        {
            "hours": np.min([wear, tear, running], axis=0).round().astype(int),
            "status": np.where(first == 2, "S", "F"),
            "mode": np.array(["wear", "tear", ""])[first],
        }
    )


def valve_plate(rng: np.random.Generator) -> pl.DataFrame:
    """Form and position, which cannot be below 0, and a roughness with a long upper tail."""
    count = SUBGROUPS * SIZE
    return pl.DataFrame(
        {
            "sample": np.arange(count) // SIZE + 1,
            "flatness": np.abs(rng.normal(0.004, 0.004, count)).round(3),
            "position": rng.rayleigh(0.021, count).round(3),
            "roughness": rng.lognormal(np.log(0.5), 0.35, count).round(2),
        }
    )


if __name__ == "__main__":
    pump_housing(np.random.default_rng(1)).write_csv(DATA / "simulated_pump_housing.csv")
    lathe_trial(np.random.default_rng(2)).write_csv(DATA / "simulated_lathe_trial.csv")
    pump_seals(np.random.default_rng(3)).write_csv(DATA / "simulated_pump_seals.csv")
    valve_plate(np.random.default_rng(4)).write_csv(DATA / "simulated_valve_plate.csv")
