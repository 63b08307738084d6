import json

import numpy as np
import pytest

import procap_pipeline as procap
from procap_pipeline.results.outcome import worst
from procap_pipeline.results.plain import to_plain
from tests.support import ROOT, pdf_pages, refusal, write


def test_what_is_not_finite_becomes_null():
    plain = to_plain({"a": np.array([1, np.nan]), "b": (np.float32("inf"), np.int64(3), np.True_)})
    assert json.dumps(plain) == '{"a": [1.0, null], "b": [null, 3, true]}'


def test_the_order_of_verdicts():
    order = ["error", "fail", "review", "pass", "none"]
    assert [worst(reversed(order[start:])) for start in range(5)] == order


@pytest.mark.parametrize(
    ("analysis", "text"), [("capability", "Ppk 0.75"), ("life", "10 failures")]
)
def test_a_result_stored_in_format_1_opens_whole_and_renders(analysis, text):
    # These files stand for those that users keep. Never regenerate them.
    path = ROOT / f"tests/results/format_1_{analysis}.json"
    study = procap.load(path)

    def holds(now, then):
        if isinstance(then, dict):
            return all(key in now and holds(now[key], then[key]) for key in then)
        if isinstance(then, list):
            return len(now) == len(then) and all(map(holds, now, then))
        return now == then

    assert holds(json.loads(study.to_json()), json.loads(path.read_bytes()))
    assert text in " ".join(pdf_pages(study.to_pdf()))
    assert "Details: " in study.to_html()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "no format_version"),
        ('{"format_version": 2}', "newer procap"),
        ('{"format_version": 1}', "analysis"),
    ],
)
def test_other_files_are_refused(text, cause):
    assert cause in refusal(procap.load, write("a.json", text))
