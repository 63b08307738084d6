"""Simulated processes whose mean moves. Each has a short-term sigma of 1."""

import numpy as np
from scipy import signal

from tests.support import capability

PERFORMANCE = {"rule": "performance"}


def lots(rng, n=125, between=1.5):
    return rng.standard_normal(n) + rng.normal(0, between, n // 5).repeat(5)


def correlated(rng, n=125, correlation=0.8):
    """Its overall sigma is 1."""
    shocks = rng.standard_normal(n)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], shocks)


def wear(rng, n=125, travel=6, life=42):
    return rng.standard_normal(n) + travel * (np.arange(n) % life) / life


def drift(rng, n=125, travel=4):
    return rng.standard_normal(n) + np.linspace(0, travel, n)


def limits_at(readings, ppk):
    mean, reach = np.nanmean(readings), 3 * ppk * np.nanstd(readings, ddof=1)
    return {"lower": mean - reach, "upper": mean + reach}


def at_ppk(readings, ppk, size=5, **keys):
    """A study with limits that give this observed Ppk."""
    keys = {"acceptance": PERFORMANCE, "subgroup_size": size} | keys
    return capability(readings, limits=limits_at(readings, ppk), **keys)
