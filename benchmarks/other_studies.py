"""One simulated study of each kind: whether its limits held, and which tests gave an alarm.

The truth comes from scipy.stats or from the simulation's own constants.
"""

import numpy as np
import polars as pl
from scipy import optimize, stats

import procap_pipeline as procap
from procap_pipeline.analyses.capability.model import Model
from procap_pipeline.analyses.capability.spec import CapabilitySpec

PPK = 1.33


def run(analysis: str, columns: dict, **keys):
    spec = {"analysis": analysis, "columns": {role: role for role in columns}} | keys
    return procap.run(spec, pl.DataFrame(columns, nan_to_null=True)).result()


def holds(figure: dict, truth: float, *, upper_bound: bool = False) -> list[bool]:
    """Of the interval, and of the bound if it has that key. A limit that is not given is open."""

    def end(key: str, otherwise: float) -> float:
        return otherwise if figure[key] is None else figure[key]

    held = [end("lower", -np.inf) <= truth <= end("upper", np.inf)]
    if "bound" in figure:
        held += [truth <= end("bound", np.inf) if upper_bound else end("bound", -np.inf) <= truth]
    return held


def found(result, *codes: str) -> bool:
    return any(finding.code in codes for finding in result.findings)


def alarms(tests: dict) -> dict[str, bool]:
    return {name: bool(test and test["p"] < 0.05) for name, test in tests.items()}


def draw(rng, truth, n: int, step: float = 0):
    """`step` is in sigmas, and the gage's scale starts anywhere."""
    readings = truth.rvs(n, random_state=rng)
    if not step:
        return readings
    size, start = step * truth.std(), rng.random()
    return size * (np.rint(readings / size - start) + start)


def upper_limit(truth) -> dict[str, float]:
    median, high = truth.ppf([0.5, 0.99865])
    return {"upper": median + PPK * (high - median)}


def normal(rng, n, mean, step=0):
    readings, limits = draw(rng, stats.norm(mean), n, step), {"lower": -5, "upper": 5}
    values = run("capability", {"value": readings}, limits=limits, subgroup_size=5).values
    return {
        "Cr": holds(values["cr"], 0.6, upper_bound=True),
        "K": holds(values["k"], mean / 5)[0],
        "Ppk": holds(values["ppk"], (5 - mean) / 3),
    } | alarms(values["fit_tests"])


def model(rng, name, truth, n, step=0):
    """The indices alone, since a whole study spends most of its time on fit tests."""
    low, median = truth.ppf([0.00135, 0.5])
    lower = max(median - PPK * (median - low), (low + truth.support()[0]) / 2)
    keys = {"analysis": "capability", "columns": {"value": "x"}, "distribution": name}
    spec = CapabilitySpec.model_validate(keys | {"limits": upper_limit(truth) | {"lower": lower}})
    indices = Model.of(spec, name, np.sort(draw(rng, truth, n, step))).overall[0].named("pp")
    return {
        "Ppu": holds(vars(indices["ppu"]), PPK),
        "Ppl": holds(vars(indices["ppl"]), (median - lower) / (median - low)),
        "Pp": holds(vars(indices["pp"]), (spec.limits.upper - lower) / (truth.ppf(0.99865) - low)),
    }


def whole_model(rng, name, truth, n, index="ppk", **keys):
    columns = {"value": draw(rng, truth, n)}
    values = run("capability", columns, distribution=name, limits=upper_limit(truth), **keys).values
    held, kept = holds(values[index], PPK), values["distribution"] == "normal"
    if name == "auto":
        return {"Ppk": held, "kept the normal": kept, "kept it, bound failed": kept and not held[1]}
    return {index.title(): held, "model rejected": bool(values["model_rejected"])}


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
        "not passed": result.verdict != "pass",
    } | alarms({key: values[key] for key in ("no_bias", "lack_of_fit")})


def gage_rr(rng, parts, operators, trials):
    part, operator, _ = np.indices((parts, operators, trials)).reshape(3, -1)
    readings = rng.normal(rng.normal(0, 5, parts)[part])
    result = run("gage_rr", {"value": readings, "part": part, "operator": operator})
    return {code: found(result, code) for code in ("interaction", "ranges_beyond_limit")} | {
        "interaction not pooled": not result.values["interaction_pooled"],
        "operators differ": result.values["anova"]["operator"]["p"] < 0.05,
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


def life(rng, name, truth, parameters, n, failing=1.0, inspections=0, slope=0):
    """With a slope, units run at stresses of 1, 2 and 3, and figures are for 0."""
    lives, stop, columns, keys = truth.rvs(n, random_state=rng), truth.ppf(failing), {}, {}
    if slope:
        columns["stress"], keys["at_stress"] = 1.0 + np.arange(n) % 3, 0
        lives *= np.exp(slope * columns["stress"])
    if inspections:
        step = stop / inspections
        columns["lower"] = step * np.minimum(lives // step, inspections)
        columns["upper"] = np.where(lives < stop, step * (lives // step + 1), np.nan)
    else:
        columns |= {"time": np.minimum(lives, stop), "status": np.where(lives < stop, "F", "S")}
    b10 = truth.ppf(0.1)
    result = run("life", columns, distribution=name, percentiles=[10], times=[b10], **keys)
    figures = result.values["parameters"]
    held = {key: holds(figures[key], true) for key, true in parameters.items()}
    return held | _life_figures(result, b10, truth.mean())


def life_modes(rng, n):
    truths = stats.weibull_min(1.2), stats.weibull_min(3, scale=0.8)
    lives = np.array([truth.rvs(n, random_state=rng) for truth in truths])
    b10 = optimize.brentq(lambda time: truths[0].sf(time) * truths[1].sf(time) - 0.9, 0, 1)
    columns = {"time": lives.min(axis=0), "mode": np.array(["seal", "wear"])[lives.argmin(axis=0)]}
    return _life_figures(run("life", columns, percentiles=[10], times=[b10]), b10, None)


def _life_figures(result, b10: float, mean: float | None) -> dict:
    values = result.values
    return {
        "B10": holds(values["percentiles"][0], b10),
        "reliability": holds(values["reliability"][0], 0.9),
        "poor_fit": found(result, "poor_fit"),
        "few_failures": found(result, "few_failures"),
    } | ({"mean life": holds(values["mean_life"], mean)} if mean and values["mean_life"] else {})


def equal_scales(rng, groups, n):
    columns = {"time": rng.weibull(2, groups * n), "group": np.arange(groups * n) % groups}
    result = run("life_anom", columns, simulations=1000, seed=int(rng.integers(2**31)))
    severities = [each.severity for each in result.findings if each.code == "unequal_scales"]
    return {"chi-square": bool(severities), "confirmed": "critical" in severities}


def fit_test(rng, analysis, truth, n, step=0, role="value", **keys):
    result = run(analysis, {role: draw(rng, truth, n, step)}, **keys)
    alarm = {"model rejected": found(result, "not_normal", "poor_fit")}
    return alarm | ({"sigma_exceeded": found(result, "sigma_exceeded")} if "sigma" in keys else {})
