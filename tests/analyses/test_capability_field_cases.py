"""Inputs that have broken other programs. The expected figures are from R 4.2."""

import numpy as np
import pytest

from tests.support import DATA_A, capability, codes

FLATNESS = [0.004, 0.007, 0.003, 0.011, 0.006, 0.009, 0.005, 0.014, 0.008, 0.002, 0.006, 0.010]


def figures(result, *keys):
    return pytest.approx([result.figure(key).estimate for key in keys], rel=5e-6)


@pytest.mark.parametrize(("sign", "side"), [(1, "upper"), (-1, "lower")])
def test_one_limit_only(sign, side):
    result = capability(sign * np.array(DATA_A), limits={side: sign * 13.2})
    assert figures(result, "sigma_within", "cpk", "ppk") == [0.370604, 1.03435, 1.39551]
    assert [result.values[key] for key in ("cp", "pp", "cr", "k", "cpm")] == [None] * 5


def test_a_subgroup_of_one():
    readings = [5.02, 4.98, 5.01, 5.00, 4.97, 5.03, 5.00, 4.99, 5.04, 5.01, 4.98, 5.02, 5.05]
    result = capability(
        readings, subgroup_size=4, within="pooled", limits={"lower": 4.9, "upper": 5.1}
    )
    assert figures(result, "mean", "sigma_overall", "sigma_within") == [
        5.00769,
        0.0242053,
        0.0233063,
    ]
    assert figures(result, "df_within", "cpk", "ppk") == [9, 1.32021, 1.27118]
    assert "subgroup 4 has 1" in codes(result)["unequal_subgroups"].message


def test_unequal_subgroups_each_have_their_own_constants():
    cells = [
        "30.2",
        "29.8",
        "30.1",
        "30.4",
        "29.9",
        "30.0",
        "30.3",
        "N/A",
        "N/A",
        "N/A",
        "29.7",
        "30.1",
        "30.2",
        "N/A",
        "N/A",
        "30.3",
        "29.9",
        "30.0",
        "29.6",
        "30.1",
    ]
    result = capability(cells, subgroup_size=5, limits={"lower": 29, "upper": 31})
    assert figures(result, "sigma_within", "cpk", "ppk") == [0.281174, 1.13809, 1.39565]
    assert result.values["n_missing"] == 5
    for limits, size in zip(result.values["control_chart"]["limits"], (2, 3, 5), strict=True):
        reach = limits["location_upper"] - limits["location_center"]
        assert reach == pytest.approx(3 * 0.281174 / size**0.5, rel=5e-6)


def test_a_natural_boundary_is_not_a_limit():
    result = capability(FLATNESS, limits={"lower_boundary": 0, "upper": 0.03})
    assert figures(result, "ppk") == [2.18119]
    assert result.values["pp"] is None


def test_a_natural_boundary_entered_as_a_limit_is_pointed_out():
    result = capability(FLATNESS, limits={"lower": 0, "upper": 0.03})
    assert figures(result, "ppk") == [0.674186]
    assert "2.18" in codes(result)["zero_as_limit"].message


def test_zones_come_from_the_sigma_of_the_means():
    readings = np.repeat([51.5, 48.5] * 8, 4) + np.tile([-2, -1, 1, 2], 16)
    options = {"center": 50, "sigma": 2, "rules": [7]}
    result = capability(readings, subgroup_size=4, control_chart=options)
    assert result.values["control_chart"]["signals"] == []
    assert result.values["control_chart"]["limits"][0]["location_upper"] == 53
    assert result.values["stable"] is True
