"""Statistics of fit, along the last axis, so that they serve one sample or a batch."""

import numpy as np

from procap_pipeline.stats.base import Floats, Mask


def hollander_proschan(log_sf: Floats, failed: Mask) -> Floats:
    """Their C* of 1979: the model's reliability averaged over the Kaplan-Meier jumps, less ½."""
    model, surviving, at_risk = _beside_kaplan_meier(log_sf, failed)
    n = at_risk.size
    # They put what survives the last time at that time, which swamps the statistic under heavy
    # censoring. Spread over the model's tail, it has half the reliability on average.
    mean = (
        np.vecdot(model, -np.diff(surviving, prepend=1)) + surviving[..., -1] * model[..., -1] / 2
    )
    variance = -np.diff(model**4, prepend=1) @ (n / at_risk) / 16
    return np.asarray((mean - 0.5) * np.sqrt(n / variance))


def cramer_von_mises(log_sf: Floats, failed: Mask) -> Floats:
    """The squared distance from Kaplan-Meier to the model, after Koziol and Green (1976).

    Each step is weighted by the share of units not yet suspended, which quiets the noisy tail.
    """
    model, surviving, at_risk = _beside_kaplan_meier(log_sf, failed)
    before, model_before = (np.insert(each[..., :-1], 0, 1, axis=-1) for each in (surviving, model))
    areas = ((before - model) ** 3 - (before - model_before) ** 3) / 3
    return np.asarray(np.vecdot(areas, at_risk / before))


def _beside_kaplan_meier(log_sf: Floats, failed: Mask) -> tuple[Floats, Floats, Floats]:
    """In time order: the model's reliability, Kaplan-Meier's just after, and the units at risk."""
    order = np.lexsort([~failed, -log_sf])
    at_risk = np.arange(log_sf.shape[-1], 0.0, -1)
    surviving = np.cumprod(
        1 - np.take_along_axis(failed, order, -1) / at_risk, axis=-1, dtype=float
    )
    return np.exp(np.take_along_axis(log_sf, order, -1)), surviving, at_risk


def mann_scheuer_fertig(scaled_upper: Floats, expected: Floats) -> Floats:
    """The later half's share of the normalised spacings (Mann, Scheuer and Fertig, 1973)."""
    failures = expected.size + 1
    spacings = np.diff(np.sort(scaled_upper)[..., :failures]) / expected
    return np.asarray(spacings[..., failures // 2 :].sum(axis=-1) / spacings.sum(axis=-1))


def expected_spacings(n: int, failures: int) -> Floats:
    """Between the first extreme-value order statistics of n.

    Spacing i is E[1 / X] / (n − i) for the next exponential order statistic X, and E[1 / X] is the
    integral of its Laplace transform.
    """
    step = 0.1
    s = np.exp(np.arange(-25, 35, step))
    remaining = n - np.arange(failures, dtype=float)[:, np.newaxis]
    transforms = np.cumprod(remaining / (remaining + s), axis=0)
    return np.asarray((transforms @ s * step / remaining[:, 0])[1:])
