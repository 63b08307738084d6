"""The curves and points that the charts need."""

import numpy as np

from procap_pipeline.analyses.life.estimation import positions_of
from procap_pipeline.analyses.life.study import Study
from procap_pipeline.stats.base import Floats
from procap_pipeline.stats.life import plotting
from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.distributions import Model
from procap_pipeline.stats.life.nonparametric import Steps
from procap_pipeline.stats.thinning import thin_ranks


def plot_data(study: Study) -> dict[str, object]:
    fitted, data = study.fitted, study.in_use
    times, points = _time_grid(study), points_of(data, study.steps, positions_of(study.spec))
    shown = thin_ranks(points.times.size)
    suspensions = (
        np.empty(0) if data is None else data.lower[data.suspended & (data.lower > 1e-300)]
    )
    with np.errstate(all="ignore"):
        estimate, lower, upper, _ = fitted.log_reliabilities(times)
        return {
            "times": times,
            "failed": -np.expm1(estimate),
            "failed_at_most": -np.expm1(lower),
            "failed_at_least": -np.expm1(upper),
            "hazard": fitted.model.hazard(times),
            "modes": {
                name: -np.expm1(part.model.log_reliability(times))
                for name, part in fitted.parts.items()
            },
            "points": {"times": points.times[shown], "shares": points.shares[shown]},
            "suspensions": suspensions[thin_ranks(suspensions.size, 200)],
            "thresholds": _r_squared_by_threshold(study, points),
            "stress": _life_by_stress(study),
        }


def _time_grid(study: Study) -> Floats:
    """Over the data and the times asked for, close enough for both a log and a linear axis."""
    fitted, data = study.fitted, study.in_use
    seen = fitted.model.quantile(np.array([0.01, 0.9])) if data is None else data.times
    if data is not None and data.failures:
        seen = seen[seen >= data.upper.min()]
    marks = np.concatenate([seen[np.abs(seen) > 1e-300], list(study.reliabilities)])
    if not fitted.distribution.logarithmic or marks.min() <= 0:
        margin = np.ptp(marks) / 8 or abs(marks[0]) / 2 or 1
        return np.linspace(marks.min() - margin, marks.max() + margin, 40)
    width = max(
        np.log(marks.max() / marks.min()), 0.1 if data is not None and data.failures > 1 else 2.0
    )
    low, high = marks.min() * np.exp(-width / 6), marks.max() * np.exp(min(width / 12, 0.2))
    return np.union1d(np.geomspace(low, high, 28), np.linspace(low, high, 20)[1:-1])


def points_of(
    data: Lifetimes | None, steps: Steps | None, positions: plotting.Positions
) -> plotting.PaperPoints:
    if data is None or steps is None:
        return plotting.PaperPoints(np.empty(0), np.empty(0))
    if data.has_intervals or data.failures > plotting.MOST_POINTS:
        return plotting.PaperPoints(
            steps.time[steps.reliability > 0], 1 - steps.reliability[steps.reliability > 0]
        )
    return plotting.paper_points(data, positions)


def _r_squared_by_threshold(study: Study, points: plotting.PaperPoints) -> dict[str, Floats] | None:
    fitted = study.fitted
    applies = fitted.name.startswith(("weibull", "lognormal")) and not (
        fitted.parts or fitted.data.has_intervals
    )
    if not applies or np.unique(points.times).size < 3:
        return None
    first, span = points.times[0], np.ptp(points.times)
    reach = max(first if first > 0 else span, 1.5 * (first - fitted.distribution.threshold))
    thresholds = first - reach * np.linspace(1, 0.03, 40) ** 2
    squares = [
        plotting.r_squared(fitted.distribution, points, threshold) for threshold in thresholds
    ]
    return {"thresholds": thresholds, "r_squared": np.array(squares)}


def _life_by_stress(study: Study) -> dict[str, object] | None:
    scale, levels, model, data = (
        study.units.stress_scale,
        study.units.stress_levels,
        study.fitted.model,
        study.fitted.data,
    )
    if scale is None or levels is None or data.stress is None or not isinstance(model, Model):
        return None
    stresses = np.linspace(min(levels[0], scale.in_use), max(levels[-1], scale.in_use), 30)
    shift = model.slope * scale.from_use(stresses)
    offsets = scale.from_use(levels)
    shown = thin_ranks(data.counts.size)
    order = np.argsort(offsets)
    return {
        "stresses": stresses,
        "lives": {
            f"B{share * 100:.0f}": model.distribution.to_time(
                model.scaled_quantile(np.array(share)) + shift
            )
            for share in (0.1, 0.5)
        },
        "at": np.interp(data.stress[shown], offsets[order], levels[order]),
        "times": data.times[shown],
        "suspended": data.suspended[shown],
    }
