"""Simulate the percentage points that the Lilliefors test interpolates for p above 0.1."""

import numpy as np
from scipy import special

TAILS = (0.99, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1)
SIZE = 50
SAMPLES = 1_000_000


def modified_statistics(rng: np.random.Generator, samples: int) -> np.ndarray:
    readings = np.sort(rng.standard_normal((samples, SIZE)))
    readings -= readings.mean(axis=1, keepdims=True)
    fitted = special.ndtr(readings / readings.std(axis=1, ddof=1, keepdims=True))
    excess = np.arange(1, SIZE + 1) / SIZE - fitted
    distance = np.maximum(excess.max(axis=1), 1 / SIZE - excess.min(axis=1))
    return distance * (SIZE**0.5 - 0.01 + 0.85 / SIZE**0.5)


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    statistics = np.concatenate([modified_statistics(rng, SAMPLES // 10) for _ in range(10)])
    print("p     ", TAILS)
    print("points", tuple(np.quantile(statistics, 1 - np.array(TAILS)).round(3).tolist()))
