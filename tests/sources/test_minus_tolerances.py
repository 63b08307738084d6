import pytest

from tests.support import codes, ideal, run_on, write

ROLES = {
    "value": "meas",
    "characteristic": "feature",
    "nominal": "nom",
    "plus_tolerance": "+tol",
    "minus_tolerance": "-tol",
}
FIT = ("fit", 0.041, -0.02)


def machine_file(name, *features):
    """Simulated parts at 20.011, which are all undersize if the limits are 20.020 and 20.041."""
    lines = [
        f"{feature},20,{plus},{minus},{reading:.5f}\n"
        for feature, plus, minus in features
        for reading in ideal(mean=20.011, sigma=0.002)
    ]
    return write(name, "feature,nom,+tol,-tol,meas\n" + "".join(lines))


def test_a_press_fit_does_not_pass_on_a_guess():
    result = run_on(machine_file("a.csv", FIT), columns=ROLES).result()
    assert result.verdict == "review"
    assert "19.98" in result.summary
    assert "20.02" in result.summary
    assert "data.minus_tolerance" in codes(result)["unclear_minus_tolerance"].action


@pytest.mark.parametrize(
    ("meant", "lower", "verdict"), [("added", 19.98, "pass"), ("subtracted", 20.02, "fail")]
)
def test_the_spec_says_which_is_meant(meant, lower, verdict):
    path = machine_file("a.csv", FIT)
    result = run_on(path, columns=ROLES, data={"minus_tolerance": meant}).result()
    assert (result.values["limits"]["lower"], result.verdict) == (lower, verdict)


@pytest.mark.parametrize("other", [("even", 0.1, -0.1), ("low", 0, -0.1), ("g6", -0.007, -0.02)])
def test_a_tolerance_that_can_only_be_added_settles_its_own_file(other):
    machine_file("a.csv", FIT, other)
    machine_file("b.csv", ("second fit", 0.035, -0.022), ("form", 0.1, 0))
    study = run_on("*.csv", columns=ROLES)
    doubted = [r.name for r in study.results if "unclear_minus_tolerance" in codes(r)]
    assert (doubted, study.result("fit").verdict) == (["second fit"], "pass")
