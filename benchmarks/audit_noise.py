"""How often a scorecard calls a change of Ppk more than noise, between two simulated months."""

import numpy as np
from harness import finish

from procap_pipeline.stats.change import exceeds_noise
from procap_pipeline.stats.indices import Tolerance, normal_indices
from procap_pipeline.stats.summary import summarise

PAIRS = 4000
CASES = [(30, 1.67), (125, 1.67), (30, 1.33), (125, 1.33)]


def ppk_of(random, n, true):
    """Of a process that lies nearer its upper limit."""
    sample = summarise(np.sort(random.normal(0, 1 / (3 * true), n)))
    return normal_indices(sample, sample.sigma, Tolerance(-1.5, 1, None), 0.95, 6).worst_side


if __name__ == "__main__":
    random, targets = np.random.default_rng(1), {}
    for n, after in CASES:
        called = [
            exceeds_noise(ppk_of(random, n, 1.67), ppk_of(random, n, after)) for _ in range(PAIRS)
        ]
        rate = 100 * np.mean(called)
        print(f"{n:4} readings, Ppk from 1.67 to {after}: {rate:.1f} %")
        if after == 1.67:
            targets[f"false alarms of 3.5 to 6.5 % with {n} readings"] = 3.5 <= rate <= 6.5
    finish(targets)
