"""Simulate lots under each kind of plan: do the two risks come out as the report states them?

The lots are judged here from the result's published constants, by none of procap's own code.
"""

import numpy as np
from harness import finish
from scipy import stats

import procap_pipeline as procap

LOTS = 100_000
SHARES = {"acceptable": 0.01, "rejectable": 0.05}
MEANS = {"kind": "mean", "acceptable": 50, "sigma": 2}
BOTH = {"limits": {"lower": -1, "upper": 1}}
WALD = {"sequential": True, "acceptable": 0.01, "rejectable": 0.1}
PLANS = {
    "Binomial": SHARES,
    "Poisson": SHARES | {"distribution": "poisson"},
    "Hypergeometric, lot of 500": SHARES | {"lot_size": 500},
    "Zero acceptance": {"acceptable": 0.001, "rejectable": 0.05, "c": 0},
    "Variables, known sigma": SHARES | {"kind": "variables", "sigma": 1},
    "Variables, unknown sigma": SHARES | {"kind": "variables"},
    "Variables, known sigma, two limits": SHARES | BOTH | {"kind": "variables", "sigma": 0.38},
    "Variables, unknown sigma, two limits": SHARES | BOTH | {"kind": "variables"},
    "Mean, upper": MEANS | {"rejectable": 51},
    "Mean, lower": MEANS | {"rejectable": 49},
    "Mean, two-sided": MEANS | {"rejectable": [49, 51]},
    "Sequential, binomial": WALD,
    "Sequential, binomial, truncated at 60": WALD | {"truncate_at": 60},
    "Sequential, Poisson": WALD | {"distribution": "poisson", "acceptable": 1, "rejectable": 1.5},
    "Sequential mean, lower": MEANS | {"rejectable": 49, "sequential": True},
    "Sequential mean, two-sided": MEANS | {"rejectable": [49, 51], "sequential": True},
    "The same, a step of σ/10": MEANS | {"rejectable": [49.8, 50.2], "sequential": True},
}


def faults(plan: dict, level: float, n: int, lots: int, rng: np.random.Generator) -> np.ndarray:
    if plan["distribution"] == "hypergeometric":
        bad = round(level * plan["lot_size"])
        return rng.hypergeometric(bad, plan["lot_size"] - bad, n, lots)
    if plan["distribution"] == "poisson":
        return rng.poisson(level * n, lots)
    return rng.binomial(n, level, lots)


def by_variables(plan: dict, level: float, rng: np.random.Generator) -> np.ndarray:
    n, sigma = plan["n"], plan["sigma"]
    if plan["limits"]["lower"] is None:
        x = rng.normal(stats.norm.ppf(level), 1, (LOTS, n))
        return -x.mean(axis=1) / (sigma or x.std(axis=1, ddof=1)) >= plan["k"]
    # With sigma free, the centred lot is the worst case.
    means = np.linspace(0, 1, 100_001)
    outside = stats.norm.cdf((means - 1) / (sigma or 1)) + stats.norm.cdf(
        (-1 - means) / (sigma or 1)
    )
    mean = np.interp(level, outside, means) if sigma else 0
    x = rng.normal(mean, sigma or 1 / stats.norm.isf(level / 2), (LOTS, n))
    q = np.stack([1 - x.mean(axis=1), 1 + x.mean(axis=1)]) / (sigma or x.std(axis=1, ddof=1))
    if sigma:
        estimates = stats.norm.sf(q * np.sqrt(n / (n - 1)))
    else:
        estimates = stats.beta.cdf(0.5 - q * np.sqrt(n) / (2 * n - 2), n / 2 - 1, n / 2 - 1)
    return estimates.sum(axis=0) <= plan["m"]


def item_by_item(plan: dict, level: float, rng: np.random.Generator) -> tuple[float, float]:
    totals, accepted, items, n = np.zeros(LOTS), 0, 0, 0
    while totals.size:
        n, items = n + 1, items + totals.size
        if plan["kind"] == "mean":
            totals += rng.normal(level - plan["acceptable"], plan["sigma"], totals.size)
        else:
            totals += faults(plan, level, 1, totals.size, rng)
        seen = {"both": np.abs(totals), "lower": -totals}.get(plan["sides"], totals)
        middle, last = plan["slope"] * n, plan["truncate_at"]
        accept, reject = seen <= middle - plan["h1"] * (n != last), seen >= middle + plan["h2"]
        if last:
            reject |= seen > plan["slope"] * last
        accepted += accept.sum()
        totals = totals[~accept & ~reject]
    return accepted / LOTS, items / LOTS


def simulate(plan: dict, level: float, rng: np.random.Generator) -> tuple[float, float]:
    """The share of lots accepted, and the average sample."""
    if plan["sequential"]:
        return item_by_item(plan, level, rng)
    if plan["kind"] == "attribute":
        accepted = faults(plan, level, plan["n"], LOTS, rng) <= plan["c"]
    elif plan["kind"] == "variables":
        accepted = by_variables(plan, level, rng)
    else:
        means = rng.normal(level, plan["sigma"], (LOTS, plan["n"])).mean(axis=1)
        lower, upper = plan["acceptance_limits"].values()
        accepted = (means >= (lower or -np.inf)) & (means <= (upper or np.inf))
    return accepted.mean(), plan["n"]


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print("| Plan | Producer's risk | Consumer's risk | Average sample when acceptable |")
    furthest = sample_error = 0.0
    for name, keys in PLANS.items():
        plan = procap.run({"analysis": "sampling_plan"} | keys).result().values
        (good, items), (bad, _) = (simulate(plan, plan[key], rng) for key in SHARES)
        pairs = [(plan["producer_risk"], 1 - good), (plan["consumer_risk"], bad)]
        errors = [abs(seen - risk) / np.sqrt(risk * (1 - risk) / LOTS) for risk, seen in pairs]
        stated = plan["average_sample_number"]["acceptable"]
        furthest, sample_error = max(furthest, *errors), max(sample_error, abs(items / stated - 1))
        cells = " | ".join(f"{100 * risk:.2f} / {100 * seen:.2f}" for risk, seen in pairs)
        print(f"| {name} | {cells} | {stated:.1f} / {items:.1f} |")
    finish(
        {
            f"risks agree within 4 standard errors: {furthest:.1f} at worst": furthest < 4,
            f"average samples agree within 1 %: {100 * sample_error:.2f} %": sample_error < 0.01,
        }
    )
