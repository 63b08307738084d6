"""Run a study on a data frame, read its figures, and write its report."""

from pathlib import Path

import polars as pl

import procap_pipeline as procap

packs = pl.read_csv(Path(__file__).parent / "data" / "juice_packs.csv")
spec = {
    "analysis": "capability",
    "title": "Juice pack fill weight",
    "data": {"by": "flavour"},
    "columns": {"value": "weight_g"},
    "limits": {"lower": 18, "upper": 22},
}
study = procap.run(spec, data=packs)

for result in study.results:
    ppk = result.figure("ppk")
    print(f"{result.label}: {result.verdict}, Ppk {ppk.estimate:.2f}, at least {ppk.bound:.2f}")

study.to_html("reports/from_python.html")
