import pytest
from hypothesis import given
from hypothesis import strategies as st

from procap_pipeline import formatting


@given(st.floats(-1e-3, 1e-3), st.sampled_from([1.33, 1.67, 1.333, 1.0]))
def test_no_value_is_rounded_across_its_threshold(distance, threshold):
    value = threshold + distance
    assert (float(formatting.fixed(value, 2, [threshold])) >= threshold) == (value >= threshold)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (formatting.fixed(-0.0001, 2), "0.00"),
        (formatting.fixed(None, 2), "–"),
        (formatting.fixed(7.4e-15, 17), "7.40e-15"),
        (formatting.as_given(0.1 + 0.2), "0.3"),
        (formatting.as_given(0.00001), "0.00001"),
        (formatting.significant(0.00978533), "0.009785"),
        (formatting.significant(123456.7), "123457"),
        (formatting.percent(0.997), "99.7 %"),
        (formatting.ppm(12345.6), "12,346"),
        (formatting.p_clause(0.04996), "p = 0.04996"),
        (formatting.p_clause(1e-9), "p < 0.001"),
    ],
)
def test_examples(text, expected):
    assert text == expected
