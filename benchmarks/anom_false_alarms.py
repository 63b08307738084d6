"""How often groups that are equal are said to differ, at the 5 % level.

Each simulated study is treated as a real one: its design is inferred from its data, and its
limits come from a simulation of its own. That has SAMPLES samples in place of 20,000, which makes
the limits noisier and leaves their level alone.

The target is for location and scale in groups of one size, each expecting five failures or more.
"""

from dataclasses import dataclass

import numpy as np
from harness import finish

from procap_pipeline.analyses.life_anom.design import plan_of
from procap_pipeline.analyses.life_anom.fits import choose_model
from procap_pipeline.analyses.life_anom.spec import LifeAnomSpec
from procap_pipeline.errors import InputError
from procap_pipeline.stats.base import EstimationError
from procap_pipeline.stats.life.anom import Comparison
from procap_pipeline.stats.life.data import Lifetimes

STUDIES, SAMPLES = 1500, 239


@dataclass(frozen=True)
class Case:
    compare: str
    test: str
    sizes: tuple[int, ...] = (10, 10, 10, 10)
    distribution: str = "weibull"
    has_target: bool = True


CASES = [
    Case("location", "complete"),
    Case("location", "stopped, 40 % survive"),
    Case("location", "stopped, 75 % survive", has_target=False),
    Case("scale", "complete"),
    Case("scale", "random suspensions", (10, 15, 25), "lognormal", has_target=False),
    Case("percentile", "stopped, 40 % survive", has_target=False),
    Case("percentile", "three stresses", (12, 12, 12), "lognormal", has_target=False),
    Case("scale", "stopped, 40 % survive"),
    Case("percentile", "stopped, 75 % survive", has_target=False),
    Case("location", "three stresses", (12, 12, 12), "lognormal"),
    Case("percentile", "complete", has_target=False),
    Case("location", "stopped, 40 % survive", (10, 25), has_target=False),
    Case("scale", "stopped, 75 % survive", has_target=False),
]


def observe(case: Case, n: int, rng: np.random.Generator) -> Lifetimes:
    lives = rng.weibull(1.5, n) if case.distribution == "weibull" else rng.lognormal(0, 0.8, n)
    stops, stress = np.full(n, np.inf), None
    if case.test.startswith("stopped"):
        stops[:] = (-np.log(0.4 if "40" in case.test else 0.75)) ** (1 / 1.5)
    elif case.test == "random suspensions":
        stops = rng.uniform(0.3, 4, n)
    elif case.test == "three stresses":
        stress = 1.0 + np.arange(n) % 3
        lives, stops[:] = lives * np.exp(2 - stress), 3.0
    upper = np.where(lives <= stops, lives, np.inf)
    return Lifetimes(np.minimum(lives, stops), upper, np.ones(n), stress).collapsed()


def alarms(spec: LifeAnomSpec, groups: dict[str, Lifetimes], rng: np.random.Generator) -> list:
    fit, data = choose_model(spec, groups).fit, list(groups.values())
    designs = plan_of(spec, groups, fit.models()).designs
    comparison = Comparison(fit.distribution, spec.compare, designs, 0.1, spec.from_equal_groups)
    simulation = comparison.simulate(comparison.source(data, fit), SAMPLES, rng)
    kinds = ("bonferroni", "max_modulus")
    limits = [comparison.simulated_limits(kind, 0.95, simulation) for kind in kinds]
    limits.append(comparison.large_sample_limits(0.95, fit))
    return [not each.hold(comparison.statistics(fit)[0]) for each in limits]


def rates(case: Case, rng: np.random.Generator) -> np.ndarray:
    """In percent of the studies that were not refused."""
    columns = {"group": "group", "time": "time"}
    if case.test == "three stresses":
        columns["stress"] = "stress"
    spec = LifeAnomSpec(
        analysis="life_anom", columns=columns, compare=case.compare, distribution=case.distribution
    )
    outcomes, refused = [], 0
    while len(outcomes) < STUDIES:
        groups = {str(index): observe(case, n, rng) for index, n in enumerate(case.sizes)}
        try:
            outcomes.append(alarms(spec, groups, rng))
        except (InputError, EstimationError):
            refused += 1
    percents = 100 * np.mean(outcomes, axis=0)
    cells = [case.compare, case.distribution, ", ".join(map(str, case.sizes)), case.test]
    cells += [f"{x:.1f}" for x in (*percents, 100 * refused / (refused + STUDIES))]
    print(f"| {' | '.join(cells)} |", flush=True)
    return percents


if __name__ == "__main__":
    print("| Compare | Model | Groups | Test | Bonferroni | Max modulus | Large sample | Refused |")
    targets = {}
    for seed, case in enumerate(CASES):
        simulated = rates(case, np.random.default_rng(seed))[:2]
        if case.has_target:
            met = bool(((simulated >= 3.5) & (simulated <= 6.5)).all())
            targets[f"3.5 to 6.5 %: {case.compare}, {case.test}"] = met
    finish(targets)
