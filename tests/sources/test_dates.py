from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from procap_pipeline.sources.dates import parse_dates
from tests.support import capability, codes, refusal

COLUMNS = {"value": "x", "date": "when"}


def parsed(*cells, date_format=None):
    return [str(value) for value in parse_dates(pl.Series(cells), date_format).values]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-11-05", "2026/11/5", "2026.11.05", "20261105", "2026年11月5日", "46331"),
        *(
            "5 Nov 2026",
            "05-NOV-26",
            "5th November 2026",
            "5. November 2026",
            "5 de noviembre de 2026",
        ),
        *("Nov 5, 2026", "November 5th, 2026", "Thursday, November 5, 2026", "Thu 5 Nov 2026"),
    ],
)
def test_dates_that_have_one_reading(cell):
    # Excel's day 46023 is 1 January 2026, and 5 November is 308 days later.
    assert parsed(cell) == ["2026-11-05T00:00:00"]


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2026-11-25 18:00",
            "2026-11-25T18:00:00Z",
            "2026-11-25T18:00:00.123+01:00",
            "46351.75",
            "2026-11-25 18:00:00 CET",
            "25 Nov 2026, 18:00:00",
            "25 Nov 2026 at 18:00:00",
            "25.11.2026  18:00:00",
        ),
        *(
            "25.11.2026/18:00:00",
            "11/25/2026 6:00 PM",
            "25/11/2026 18.00",
            "Nov 25, 2026 at 6:00pm",
        ),
    ],
)
def test_times(cell):
    assert parsed(cell) == ["2026-11-25T18:00:00"]


def test_midnight_on_a_twelve_hour_clock():
    assert parsed("11/25/2026 12:05 AM") == ["2026-11-25T00:05:00"]


@given(
    st.lists(st.dates(date(1990, 1, 1), date(2060, 1, 1)), max_size=6),
    st.sampled_from(["%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%m-%d-%Y", "%d %b %Y", "%B %d, %Y"]),
)
def test_one_telling_date_settles_the_whole_column(days, pattern):
    days = [*days, date(2026, 11, 25)]
    found = parse_dates(pl.Series([day.strftime(pattern) for day in days]), None).values
    assert (found == np.array(days, "datetime64[s]")).all()


@pytest.mark.parametrize(
    "cells", [["01/02/2026", "03/02/2026"], ["1.2.26", "2.2.26"], ["26-11-05", "26-11-06"]]
)
def test_the_order_is_never_guessed(cells):
    assert "data.date_format" in refusal(capability, [1, 2], {"when": cells}, columns=COLUMNS)


@pytest.mark.parametrize(
    ("date_format", "period"),
    [
        ("dmy", "2003-02-01"),
        ("MM/DD/YY", "2003-01-02"),
        ("ymd", "2001-02-03"),
        ("%y/%d/%m", "2001-03-02"),
    ],
)
def test_the_spec_settles_the_order(date_format, period):
    result = capability(
        [1, 2], {"when": ["01/02/03"] * 2}, columns=COLUMNS, data={"date_format": date_format}
    )
    assert result.about["period"] == period


@pytest.mark.parametrize(
    "cell", ["02/25/2026", "30/02/2026", "2026-13-01", "soon", "021126", "17", "25/11/2026 25:00"]
)
def test_a_cell_that_is_no_date_in_the_columns_order(cell):
    cells = ["25/11/2026", "26/11/2026", cell]
    assert f'row 3, column "when": "{cell}"' in refusal(
        capability, [1, 2, 3], {"when": cells}, columns=COLUMNS
    )


def test_the_period_and_rows_out_of_order():
    result = capability(
        [1, 2, 3, 4],
        {"when": [date(2026, 11, 9), None, date(2026, 11, 2), date(2026, 11, 30)]},
        columns=COLUMNS,
    )
    assert result.about["period"] == "2026-11-02 to 2026-11-30"
    assert "at row 3" in codes(result)["out_of_time_order"].message
