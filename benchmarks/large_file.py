"""A CSV of up to 1,000,000 simulated readings to HTML in a fresh process, beside one of 125."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import PROCAP, compare, finish

SIZES = (125, 100_000, 1_000_000)
SPIKE = 74.2
LAYOUTS = {
    "subgroups": "{value: diameter, subgroup: sample}",
    "individuals": "{value: diameter}",
}


def write_study(folder: Path, layout: str, rows: int) -> str:
    readings = np.random.default_rng(1).normal(74, 0.01, rows).round(3)
    readings[rows // 3] = SPIKE
    table = pl.DataFrame({"sample": np.arange(rows) // 5 + 1, "line": "A", "diameter": readings})
    table.write_csv(folder / f"{rows}.csv")
    (folder / f"{layout}_{rows}.yaml").write_text(
        f"analysis: capability\ndata: {{path: {rows}.csv}}\ncolumns: {LAYOUTS[layout]}\n"
        "limits: {lower: 73.95, upper: 74.05}\n"
    )
    return f"{layout}_{rows}"


def targets_for(layout: str, folder: Path) -> dict[str, bool]:
    stems = [write_study(folder, layout, rows) for rows in SIZES]
    commands = {stem: [*PROCAP, "run", f"{stem}.yaml", "--format", "html"] for stem in stems}
    small, medium, large = compare(commands, folder, rounds=5).values()
    size = (folder / "reports" / f"{stems[-1]}.html").stat().st_size / 1e6

    subprocess.run([*commands[stems[-1]][:-1], "json"], cwd=folder, check=True, capture_output=True)
    drawn = json.loads((folder / "reports" / f"{stems[-1]}.json").read_bytes())["results"][0][
        "plot_data"
    ]
    shown = drawn["ordered"][-1] == SPIKE and max(filter(None, drawn["spread"]["values"])) > 0.15
    to_small, to_medium = large.wall / small.wall, large.wall / medium.wall
    return {
        f"{layout}: at most 3 times the 125 rows' time: {to_small:.2f}": to_small <= 3,
        f"{layout}: at most 12 times the 100,000 rows' time: {to_medium:.2f}": to_medium <= 12,
        f"{layout}: under 700 MB: {large.megabytes:.0f} MB": large.megabytes < 700,
        f"{layout}: a report under 2 MB: {size:.2f} MB": size < 2,
        f"{layout}: the charts show the one spike": shown,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        finish(
            {key: met for layout in LAYOUTS for key, met in targets_for(layout, Path(name)).items()}
        )
