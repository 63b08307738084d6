"""The credible intervals of Bayesian capability, other than that on Ppk."""

import numpy as np
from scipy import stats

from procap_pipeline.stats.bayes.grid import integrate
from procap_pipeline.stats.bayes.marginals import Marginal
from procap_pipeline.stats.bayes.posterior import posterior_of
from procap_pipeline.stats.indices import Tolerance
from studies.frame import case, draw, holds


def posterior(rng, truth, n):
    """The limits are the true 0.135th and 99.865th percentiles, so Pp is 1."""
    ordered = np.sort(draw(rng, truth, n))
    models, weights = integrate(posterior_of(ordered, 0.0, 0.0), thresholds=55)
    pp = models.indices(Tolerance(*truth.ppf([0.00135, 0.99865])))["pp"]
    shape, threshold = truth.args

    def held(values, true: float) -> list[bool]:
        return holds(vars(Marginal.of(values, weights).summary(0.95)), true)

    return {
        "shape": held(models.shape, shape)[0],
        "scale": held(models.scale, 1)[0],
        "threshold": held(models.threshold, threshold)[0],
        "Pp": held(pp, 1),
    }


CASES = {
    "bayes": {
        f"{n}, shape {shape}": case(400, posterior, stats.weibull_min(shape, 20), n)
        for n, shape in [(30, 2), (125, 2), (125, 4)]
    }
}
