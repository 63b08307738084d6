import polars as pl
import pytest

import procap_pipeline as procap
from tests.support import ideal, write

STUDY = """\
analysis: capability
data: {path: part.csv}
about: {part_number: 007, unit: mm}
columns: {subgroup: sample}
limits: {lower: 9.4, upper: 10.6}
exclude: {rows: 2, reason: Set-up part}
characteristics:
"""


def run(entries):
    columns = {"sample": [i // 5 for i in range(125)], "bore": ideal(), "depth": ideal(mean=5)}
    pl.DataFrame(columns).write_csv("part.csv")
    return procap.run(write("part.yaml", STUDY + entries))


def test_an_entry_inherits_and_overrides():
    study = run(
        "- bore\n"
        "- name: Depth of cut\n"
        "  columns: {value: depth, subgroup: null}\n"
        "  limits: {upper: 5.3}\n"
        "  about: {unit: in}\n"
        "  exclude: {rows: 9, reason: Burr}\n"
    )
    bore, depth = study.results
    assert [bore.values[key] for key in ("n", "n_subgroups")] == [124, 25]
    assert [depth.values[key] for key in ("n", "n_subgroups", "pp")] == [123, None, None]
    assert depth.about == {"part_number": "007", "unit": "in"}
    assert (bore.verdict, depth.verdict, study.verdict) == ("pass", "fail", "fail")


@pytest.mark.parametrize(
    ("entry", "error"),
    [
        ("- name: depth\n  limits: {lower: 6, upper: 4}", "part.yaml:10: limits.lower (6)"),
        ("- name: depth\n  limts: {upper: 6}", 'part.yaml:10: "limts"'),
        ("- name: depth\n  title: Depth", "part.yaml:10: title belongs to the whole study"),
        (
            "- name: depth\n  exclude:\n  - {rows: 999, reason: x}",
            "part.yaml:11: The data has no row 999",
        ),
        ("- name: width", 'part.yaml:9: part.csv has no column "width"'),
        ("- columns: {value: depth}", "part.yaml:9: This characteristic has no name"),
    ],
)
def test_one_bad_entry_does_not_stop_the_rest(entry, error):
    study = run(f"- bore\n{entry}\n")
    assert [result.verdict for result in study.results] == ["pass", "error"]
    assert study.results[1].error.startswith(error)
    assert study.verdict == "error"


def test_names_must_differ():
    assert (
        '2 characteristics are named "depth"' in run("- bore\n- depth\n- depth\n").results[2].error
    )


def test_an_entry_named_for_a_column_reads_it_and_not_the_studys():
    frame = pl.DataFrame({"bore": ideal(), "depth": ideal(mean=5)})
    entries = [{"name": "Depth", "seed": 2}, {"name": "Bore, tight", "seed": 2}, "dpeth"]
    spec = {"analysis": "capability", "columns": {"value": "bore"}, "characteristics": entries}
    depth, bore, slip = procap.run(spec, frame).results
    assert [depth.values["mean"], bore.values["mean"]] == pytest.approx([5, 10])
    assert bore.rows.columns == {"value": ["bore"]}
    assert 'Did you mean "depth"?' in slip.error
