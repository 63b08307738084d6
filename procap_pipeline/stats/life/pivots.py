"""The errors of a location-scale fit to complete samples.

(estimated mu − mu) / sigma and (estimated sigma) / sigma do not depend on mu or sigma (Lawless,
1982, appendix G). So the fits of standard samples stand for those of any.
"""

from procap_pipeline.stats.base import Floats
from procap_pipeline.stats.life.data import Lifetimes
from procap_pipeline.stats.life.families import Family
from procap_pipeline.stats.life.likelihood import Likelihood


def fit_standard(
    family: Family, samples: Floats, fixed_sigma: float | None = None
) -> tuple[Floats, Floats, bool]:
    """Each row's mu and sigma by maximum likelihood, and whether every row has a maximum."""
    likelihood = Likelihood(family, Lifetimes.complete(samples), fixed_sigma)
    maximum = likelihood.maximise()
    mu, sigma, _ = likelihood.location_scale(maximum.theta)
    return mu, sigma, bool(maximum.found.all())
