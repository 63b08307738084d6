"""Time a measuring machine's gage study: 300 characteristics of 10 × 3 × 3, from a cold start."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import PROCAP, compare, finish

CHARACTERISTICS = 300
ROLES = "part: part, operator: operator, trial: trial"
SPECS = {
    "one": f"data: {{path: wide.csv}}\ncolumns: {{value: D0, {ROLES}}}",
    "columns": f"data: {{path: wide.csv}}\ncolumns: {{{ROLES}}}\ncharacteristics: [{{match: D*}}]",
    "long": f"data: {{path: long.csv}}\ncolumns: {{value: value, characteristic: name, {ROLES}}}",
}


def write_studies(folder: Path) -> None:
    rng = np.random.default_rng(0)
    ids = dict(
        zip(("part", "operator", "trial"), np.indices((10, 3, 3)).reshape(3, -1), strict=True)
    )
    readings = {
        f"D{number}": rng.normal(
            rng.normal(20, 0.1, 10)[ids["part"]] + rng.normal(0, 0.005, 3)[ids["operator"]], 0.01
        ).round(4)
        for number in range(CHARACTERISTICS)
    }
    table = pl.DataFrame(ids | readings)
    table.write_csv(folder / "wide.csv")
    table.unpivot(index=list(ids), variable_name="name").write_csv(folder / "long.csv")
    for name, keys in SPECS.items():
        (folder / f"{name}.yaml").write_text(f"analysis: gage_rr\ntolerance: 1\n{keys}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_studies(Path(scratch))
        commands = {name: [*PROCAP, "run", f"{name}.yaml", "--format", "json"] for name in SPECS}
        costs = compare(commands, Path(scratch), rounds=3)
    del costs["one"]
    finish(
        {
            f"{name}: under 3 s and 400 MB: {cost}": cost.wall < 3 and cost.megabytes < 400
            for name, cost in costs.items()
        }
    )
