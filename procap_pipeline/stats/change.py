"""Whether two independent estimates differ by more than their sampling noise."""

import math

from procap_pipeline.stats.base import Estimate


def exceeds_noise(before: Estimate, after: Estimate) -> bool | None:
    """At the confidence of the two intervals, or None if either lacks the end that is needed.

    The interval of the difference is made from those of its terms (the method of variance
    estimates recovery), so that lopsided intervals are respected. To ask whether the two
    intervals overlap would miss many real changes.
    """
    low, high = sorted((before, after), key=lambda figure: figure.estimate)
    if low.upper is None or high.lower is None:
        return None
    noise = math.hypot(low.upper - low.estimate, high.estimate - high.lower)
    return high.estimate - low.estimate > noise
