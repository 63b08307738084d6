"""A plan's figures, as the result stores them."""

import math

import numpy as np

from procap_pipeline.analyses.sampling_plan.design import Design, risks_of
from procap_pipeline.analyses.sampling_plan.lot import Lot
from procap_pipeline.stats.sampling.attributes import AttributePlan
from procap_pipeline.stats.sampling.means import MeanPlan
from procap_pipeline.stats.sampling.sequential_attributes import SequentialAttributePlan
from procap_pipeline.stats.sampling.sequential_means import SequentialMeanPlan
from procap_pipeline.stats.sampling.variables import VariablesPlan, k_range
from procap_pipeline.stats.thinning import thin_series

_MOST_ROWS = 1000
_CONSTANTS = (
    "n", "c", "k", "k_min", "k_max", "m", "acceptance_limits", "h1", "h2", "slope", "single_n",
    "running_total", "decision_table",
)  # fmt: skip
_RUNNING_TOTALS = {
    None: "sum(faults)",
    "upper": "sum(reading - acceptable)",
    "lower": "sum(acceptable - reading)",
    "both": "abs(sum(reading - acceptable))",
}


def plan_values(design: Design, lot: Lot | None) -> dict[str, object]:
    spec, demand, performance = design.spec, design.demand, design.performance
    at_demand = np.searchsorted(design.levels, [demand.acceptable, demand.rejectable])
    good, bad = performance.average_sample[at_demand]
    return {
        "kind": spec.kind,
        "sequential": spec.sequential,
        "distribution": spec.count_model if spec.kind == "attribute" else "normal",
        "sides": _sides(design),
        **vars(demand),
        "sigma": spec.sigma,
        "lot_size": spec.lot_size,
        "truncate_at": spec.truncate_at,
        "limits": {"lower": spec.limits.lower, "upper": spec.limits.upper},
        **dict.fromkeys(_CONSTANTS) | _constants(design, lot),
        "producer_risk": design.risks[0],
        "consumer_risk": design.risks[1],
        "average_sample_number": {
            "acceptable": good,
            "rejectable": bad,
            "largest": performance.average_sample.max(),
        },
        "operating_characteristic": [
            {"level": level, "acceptance": chance, "power": 1 - chance, "average_sample_number": n}
            for level, chance, n in zip(design.levels, *vars(performance).values(), strict=True)
        ],
        "levels": [design.levels[np.abs(design.levels - at).argmin()] for at in spec.levels],
        "smaller_samples": [
            {key: getattr(plan, key, None) for key in ("n", "c", "k")}
            | dict(zip(("producer_risk", "consumer_risk"), risks_of(plan, demand), strict=True))
            for plan in design.smaller_plans()
        ],
        "lot": _lot(lot) if lot else None,
    }


def _lot(lot: Lot) -> dict[str, object]:
    return {"decision": lot.decision, "inspected": lot.inspected, "used": lot.used, **lot.figures}


def plot_data(design: Design, lot: Lot | None) -> dict[str, object]:
    smaller = [plan.performance(design.levels).acceptance for plan in design.smaller_plans()]
    path = None
    if lot and lot.path is not None:
        shown = np.union1d(thin_series(lot.path), np.arange(lot.used)[-1:])
        path = {"n": shown + 1, "totals": lot.path[shown]}
    return {"smaller_samples": smaller, "path": path}


def _sides(design: Design) -> str | None:
    if design.spec.kind != "mean":
        return None
    upward = design.demand.rejectable > design.demand.acceptable
    return "both" if design.spec.two_sided else "upper" if upward else "lower"


def _constants(design: Design, lot: Lot | None) -> dict[str, object]:
    match plan := design.plan:
        case AttributePlan():
            return {"n": plan.n, "c": plan.c}
        case VariablesPlan():
            least, greatest = k_range(plan.n, design.demand, plan.sigma)
            span = {"k_min": least, "k_max": greatest} if least <= greatest else {}
            return {"n": plan.n, "k": plan.k, "m": plan.most_outside, **span}
        case MeanPlan():
            return {"n": plan.n, "acceptance_limits": {"lower": plan.lower, "upper": plan.upper}}
    items = plan.last or max(3 * design.single.n, 2 * lot.used if lot else 0, 12)
    return {
        "h1": plan.h1,
        "h2": plan.h2,
        "slope": plan.slope,
        "single_n": design.single.n,
        "running_total": _RUNNING_TOTALS[_sides(design)],
        "decision_table": (
            _table_of_sums(plan, items)
            if isinstance(plan, SequentialMeanPlan)
            else _table_of_counts(plan, items)
        ),
    }


def _table_of_counts(plan: SequentialAttributePlan, items: int) -> list[dict[str, object]]:
    """A row for each run of items over which the numbers stay the same."""
    new_accepts, old_rejects = plan.stretches(
        min(items, math.ceil(_MOST_ROWS / min(plan.slope, 1)))
    )
    # Until so many items have been seen, that many defectives cannot have been.
    early = np.arange(1, math.ceil(plan.h2 / (1 if plan.poisson else 1 - plan.slope)) + 3)
    firsts = np.unique(np.concatenate([early, new_accepts, old_rejects + 1, [plan.last or 1]]))
    firsts = firsts[firsts <= items]
    accept, reject = plan.lines(firsts)
    numbers = np.column_stack([accept.clip(-1), reject]).astype(int)
    numbers[(reject > firsts) & (not plan.poisson), 1] = -1
    changes = np.flatnonzero(np.diff(numbers, axis=0, prepend=-2).any(axis=1))
    lasts = np.append(firsts[changes[1:]] - 1, items)
    return [
        {
            "first": first,
            "last": last,
            "accept": None if low < 0 else low,
            "reject": None if high < 0 else high,
        }
        for first, last, (low, high) in zip(firsts[changes], lasts, numbers[changes], strict=True)
    ][:_MOST_ROWS]


def _table_of_sums(plan: SequentialMeanPlan, items: int) -> list[dict[str, object]]:
    n = np.arange(1, min(items, _MOST_ROWS) + 1)
    accept, reject = plan.lines(n)
    accept = np.where((plan.sides == "both") & (accept < 0), np.nan, accept)
    return [
        {"first": item, "last": item, "accept": low, "reject": high}
        for item, low, high in zip(n, accept, reject, strict=True)
    ]
