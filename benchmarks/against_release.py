"""Time stable studies beside the first release, which is taken from git."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import compare, finish

ROOT, RELEASE, COUNT = Path(__file__).parents[1], "72cb1bb", 4000
SPEC = """
analysis: capability
data: {path: rings.csv}
columns: {value: diameter, characteristic: name}
limits: {lower: 73.94, upper: 74.06, target: 74}
"""
RUN = "import sys; sys.path.insert(0, sys.argv.pop(1)); import procap_pipeline.cli as c; c.main()"

if __name__ == "__main__":
    targets = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["git", "archive", RELEASE, "-o", folder / "old.zip"], cwd=ROOT, check=True)
        with zipfile.ZipFile(folder / "old.zip") as archive:
            archive.extractall(folder / "release")
        readings = np.random.default_rng(1).normal(74, 0.01, 125 * COUNT).round(3)
        names = np.repeat([f"ring {number + 1}" for number in range(COUNT)], 125)
        pl.DataFrame({"name": names, "diameter": readings}).write_csv(folder / "rings.csv")
        arguments = ["run", "rings.yaml", "--format", "json", "--jobs", "1"]
        for size in (5, 1):
            (folder / "rings.yaml").write_text(f"{SPEC}subgroup_size: {size}\n")
            commands = {
                label: [sys.executable, "-c", RUN, str(source), *arguments]
                for label, source in (("release", folder / "release"), ("now", ROOT))
            }
            then, now = compare(commands, folder, rounds=7).values()
            ratio = now.cpu / then.cpu
            targets[f"subgroups of {size}: {ratio:.2f} of its CPU time, at most 1.1"] = ratio <= 1.1
    finish(targets)
