from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from procap_pipeline.charts.draw import to_svg
from procap_pipeline.charts.labels import spread_apart
from procap_pipeline.charts.model import Axis, Bars, Chart, Line, Mark, Points


def texts(chart):
    return [element.text for element in ElementTree.fromstring(to_svg(chart)).findall(".//{*}text")]


@given(st.lists(st.floats(0, 100), min_size=1, max_size=8))
def test_labels_keep_their_order_and_never_overlap(wanted):
    centres = spread_apart(sorted(wanted), [10] * len(wanted), 0, 100)
    assert all(right - left >= 10 - 1e-9 for left, right in pairwise([-5, *centres, 105]))


@pytest.mark.parametrize(("low", "high"), [(1e6, 1e6 + 0.001), (7.39e-5, 7.41e-5), (-2e7, 3e7)])
def test_ticks_are_plain_numbers_with_no_offset(low, high):
    ticks = texts(Chart("", [Line([0, 1], [low, high])], x=Axis(ticks=[])))
    assert len(set(ticks)) == len(ticks) >= 2
    assert not any("e" in tick for tick in ticks)
    assert all(low - (high - low) / 5 <= float(tick) <= high + (high - low) / 5 for tick in ticks)


def test_text_is_drawn_as_it_was_given():
    chart = Chart("$a_b$ <&>", [Points([1], [1]), Mark(1, "_直径")], y=Axis("font-family: x;"))
    assert {"$a_b$ <&>", "_直径", "font-family: x;"} <= set(texts(chart))


def test_categories_that_differ_only_at_the_end_stay_distinct():
    names = [f"Fatigue tester number {number}" for number in range(1, 7)]
    chart = Chart("", [Bars.at(range(6), [1, 2, 0, 3, -1, None])], x=Axis(categories=names))
    assert [text[-1] for text in texts(chart) if text.startswith("…")] == list("123456")


def test_a_long_legend_wraps_and_names_each_group_once():
    names = [f"Supplier {letter}" for letter in "ABCDEFGH"]
    layers = [
        layer([0, 1], [number, number], legend=name, series=number)
        for number, name in enumerate(names)
        for layer in (Line, Points)
    ]
    assert [text for text in texts(Chart("Title", layers)) if text in names] == names
