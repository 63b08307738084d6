"""Push a quantity to its extreme over the region where the log-likelihood is above a level.

The region is convex. From a point on its edge, the local quadratic model gives an ellipsoid, and
the ellipsoid's best point is a step that is then brought back to the edge along its ray from the
maximum. Every target takes its steps in the same batch.
"""

import numpy as np

from procap_pipeline.stats.base import Floats
from procap_pipeline.stats.life.fitting import Fit, JointFit
from procap_pipeline.stats.life.likelihood import Evaluation, solve
from procap_pipeline.stats.life.quantities import Quantity

_MOST_STEPS = 80


def extremes(
    fit: Fit | JointFit, quantity: Quantity, arguments: Floats, signs: Floats, levels: Floats
) -> Floats:
    """The largest sign × working value for each target.

    It is -inf where the fit itself is below the level, and +inf where the region sets no limit.
    """
    count = signs.size
    theta = np.tile(fit.theta, (count, 1))
    best = signs * quantity.working(fit.model(theta), arguments)
    best[levels > fit.log_likelihood] = -np.inf
    room, reach = fit.log_likelihood - levels, np.ones(count)
    slopes, information = np.zeros_like(theta), np.tile(fit.information, (count, 1, 1))
    active = np.flatnonzero(np.isfinite(best))
    first_gain = None
    for _ in range(_MOST_STEPS):
        uphill = signs[active, np.newaxis] * gradient_of(
            fit, quantity, arguments[active], theta[active]
        )
        to_center, along = (solve(information[active], v) for v in (slopes[active], uphill))
        radius = np.sqrt(2 * room[active] + np.vecdot(slopes[active], to_center))
        steps = to_center + along * (radius / np.sqrt(np.vecdot(uphill, along)))[:, np.newaxis]
        gain = np.vecdot(uphill, steps)
        if first_gain is None:
            first_gain = np.zeros(count)
            first_gain[active] = gain
        else:
            # The likelihood has gone flat, or the quantity has no limit along the edge.
            best[active[~np.isfinite(gain)]] = np.inf
        going = gain * reach[active] > 1e-8 * first_gain[active]
        active, steps = active[going], steps[going]
        if not active.size:
            return best

        trial, there = _onto_edge(
            fit, theta[active] + reach[active, np.newaxis] * steps, levels[active]
        )
        values = signs[active] * quantity.working(fit.model(trial), arguments[active])
        # A ray that never reaches the edge has met a sigma of infinity, or has run off for ever.
        loose = there.value - levels[active] > 1e-4
        better = values > best[active]
        moved = active[better]
        theta[moved], best[moved], room[moved] = trial[better], values[better], 0
        slopes[moved], information[moved] = there.gradient[better], there.information[better]
        reach[active] = np.where(better, np.minimum(2 * reach[active], 1), reach[active] / 4)
        best[active[loose & better]] = np.inf
        active = active[np.isfinite(best[active])]
        if not active.size:
            return best
    best[active] = np.inf
    return best


def gradient_of(
    fit: Fit | JointFit, quantity: Quantity, arguments: Floats, theta: Floats
) -> Floats:
    """By central differences, which cost nothing here because they do not touch the data."""
    size = theta.shape[1]
    steps = 1e-5 * np.maximum(np.abs(theta), 1e-2)
    shifts = np.concatenate([np.eye(size), -np.eye(size)])[:, np.newaxis] * steps
    values = quantity.working(fit.model(theta + shifts), arguments)
    return np.asarray((values[:size] - values[size:]).T / (2 * steps))


def _onto_edge(fit: Fit | JointFit, points: Floats, levels: Floats) -> tuple[Floats, Evaluation]:
    """Newton's method on the root of the deviance, which is nearly straight, kept in a bracket."""
    rays, wanted = points - fit.theta, np.sqrt(2 * (fit.log_likelihood - levels))
    length, short, long = np.ones_like(levels), np.zeros_like(levels), np.full_like(levels, np.inf)
    for _ in range(60):
        points = fit.theta + length[:, np.newaxis] * rays
        there = fit.evaluate(points)
        root = np.sqrt(2 * np.maximum(fit.log_likelihood - there.value, 0))
        open_ = ~(np.abs(there.value - levels) < 1e-9 + 1e-13 * np.abs(levels))
        if not open_.any():
            break
        short, long = np.where(root < wanted, length, short), np.where(root < wanted, long, length)
        newton = length - (wanted - root) * root / np.vecdot(there.gradient, rays)
        halfway = np.where(np.isfinite(long), (short + long) / 2, 2 * length)
        inside = (newton > short) & (newton < np.minimum(long, 4 * length))
        length = np.where(open_, np.where(inside, newton, halfway), length)
    # Where the likelihood ends in a cliff, the last point may lie just over it.
    if (over := ~np.isfinite(there.value)).any():
        points[over] = fit.theta + short[over, np.newaxis] * rays[over]
        there = fit.evaluate(points)
    return points, there
