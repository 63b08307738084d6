"""An audit of 20 simulated suppliers by 10 characteristics, then the same again, unchanged."""

import compileall
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import PROCAP, cost_of, finish

import procap_pipeline

SUPPLIERS = [f"Supplier {number}" for number in range(1, 21)]
CHARACTERISTICS = [f"d{number}" for number in range(1, 11)]
READINGS = 125
STUDY = f"""
analysis: capability
data: {{path: readings.csv}}
columns: {{supplier: supplier, date: date}}
subgroup_size: 5
limits: {{lower: 73.95, upper: 74.05}}
characteristics: {CHARACTERISTICS}
"""
AUDIT = f"""
audit: Benchmark
studies: [study.yaml]
suppliers: {SUPPLIERS}
"""
# In one process, whose peak memory is then that of the whole audit.
COMMAND = [*PROCAP, "audit", "audit.yaml", "--period", "2026-11", "--jobs", "1"]

if __name__ == "__main__":
    compileall.compile_dir(Path(procap_pipeline.__file__).parent, quiet=1)
    random = np.random.default_rng(1)
    sigmas = np.repeat(random.uniform(0.007, 0.013, len(SUPPLIERS)), READINGS)
    columns = {name: random.normal(74, sigmas).round(3) for name in CHARACTERISTICS}
    table = pl.DataFrame({"supplier": np.repeat(SUPPLIERS, READINGS)} | columns)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table.with_columns(date=pl.lit("2026-11-15")).write_csv(folder / "readings.csv")
        (folder / "study.yaml").write_text(STUDY)
        (folder / "audit.yaml").write_text(AUDIT)
        first, again = cost_of(COMMAND, folder), cost_of(COMMAND, folder)
        packs = len(list(folder.glob("audits/2026-11/revision-*/packs/*.pdf")))
    print(f"First run {first}\nUnchanged {again}")
    ratio = first.wall / again.wall
    finish(
        {
            f"one pack for each supplier: {packs}": packs == len(SUPPLIERS),
            f"under 1.5 GB: {first.megabytes:.0f} MB": first.megabytes < 1500,
            f"a rerun at least 10 times as fast: {ratio:.0f} times": ratio >= 10,
        }
    )
