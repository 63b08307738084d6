"""One study of 125 simulated readings to PDF in a fresh process, beside pccpy's sixpack."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import PROCAP, compare, finish

SPEC = """
analysis: capability
data: {path: rings.csv}
columns: {value: diameter}
subgroup_size: 5
limits: {lower: 73.95, upper: 74.05, target: 74}
"""
PEER = """
import pandas, pccpy
readings = pandas.read_csv("rings.csv")["diameter"].to_numpy()
figure, *_ = pccpy.capability_sixpack(readings, 73.95, 74.05, 74, subgroup_size=5)
figure.savefig("sixpack.pdf")
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        readings = np.random.default_rng(1).normal(74, 0.01, 125)
        np.savetxt(folder / "rings.csv", readings, "%.3f", header="diameter", comments="")
        (folder / "rings.yaml").write_text(SPEC)
        commands = {
            "procap": [*PROCAP, "run", "rings.yaml", "--format", "pdf"],
            "pccpy": [sys.executable, "-c", PEER],
        }
        ours, peer = compare(commands, folder, rounds=9).values()
    finish(
        {
            f"no slower than pccpy: {ours.wall / peer.wall:.2f} of its time": ours.wall
            <= peer.wall,
            f"under 300 MB: {ours.megabytes:.0f} MB": ours.megabytes < 300,
        }
    )
