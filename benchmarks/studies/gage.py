"""Studies of measurement systems."""

import numpy as np
from scipy import stats

from studies.frame import ROUNDED, alarms, case, draw, found, holds, run


def bias(rng, n, true, step=0):
    readings = draw(rng, stats.norm(true), n, step)
    values = run("gage_bias", {"value": readings}, reference=0, tolerance=50).values
    return {
        "bias": holds(values["bias"], true),
        "Cg": holds(values["cg"], 10 / 6),
        "Cgk": holds(values["cgk"], (5 - true) / 3),
    } | ({} if true else alarms({"t test": values["bias"]}))


def linearity(rng, parts, trials):
    reference = np.repeat(100.0 * np.arange(1, parts + 1), trials)
    readings = rng.normal(reference)
    result = run("gage_linearity", {"value": readings, "reference": reference})
    values = result.values
    return {
        "slope": holds(values["slope"], 0),
        "intercept": holds(values["intercept"], 0),
        "one part's bias": holds(values["references"][0]["bias"], 0),
        "band at that part": holds(values["references"][0]["fitted"], 0)[0],
    }


def gage_rr(rng, parts, operators, trials, spread=5, lost=0, design="crossed"):
    """The operators are alike. `spread` is the parts' sigma, and `lost` readings are left out."""
    part, operator, _ = np.indices((parts, operators, trials)).reshape(3, -1)
    if design == "nested":
        part = part + parts * operator
    readings = rng.normal(rng.normal(0, spread, part.max() + 1)[part])
    if lost:
        readings[rng.choice(readings.size, lost, replace=False)] = np.nan
    columns = {"value": readings, "part": part, "operator": operator}
    result = run("gage_rr", columns, design=design)
    values, crossed = result.values, design == "crossed"
    return {
        "ndc": holds(values["ndc_unrounded"], 1.41 * spread)[0],
        "interaction": found(result, "interaction") if crossed else None,
        "interaction not pooled": not values["interaction_pooled"] if crossed else None,
        "operators differ": values["anova"]["operator"]["p"] < 0.05,
        "ranges_beyond_limit": found(result, "ranges_beyond_limit"),
    }


def agreement(rng, parts, error):
    part, operator, trial = np.indices((parts, 2, 3)).reshape(3, -1)
    good, wrong = part % 2 == 0, rng.random(part.size) < error
    columns = {"part": part, "operator": operator, "trial": trial}
    columns["rating"], columns["reference"] = np.where([good ^ wrong, good], "pass", "fail")
    first = run("attribute_agreement", columns).values["operators"][0]
    return {
        "effectiveness": holds(first["effectiveness"], (1 - error) ** 3),
        "agreement": holds(first["agreement"], (1 - error) ** 3 + error**3),
    }


CASES = {
    "gage_rr": {
        "10 x 3 x 3": case(1000, gage_rr, 10, 3, 3),
        "5 x 2 x 2": case(1000, gage_rr, 5, 2, 2, spread=3),
        "10 x 3 x 3, less 15": case(500, gage_rr, 10, 3, 3, lost=15),
        "nested, 5 x 3 x 2": case(1000, gage_rr, 5, 3, 2, design="nested"),
        "nested, 10 x 3 x 3, less 15": case(500, gage_rr, 10, 3, 3, lost=15, design="nested"),
    },
    "gage_bias": {
        "10, no bias": case(1000, bias, 10, 0),
        "25, bias of sigma": case(1000, bias, 25, 1),
        "50, no bias, rounded": case(1000, bias, 50, 0, ROUNDED),
    },
    "gage_linearity": {"5 x 12": case(1000, linearity, 5, 12)},
    "attribute_agreement": {
        "30 parts, 3 % wrong": case(500, agreement, 30, 0.03),
        "50 parts, 10 % wrong": case(500, agreement, 50, 0.1),
    },
}
