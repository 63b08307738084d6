"""The figures of an attribute capability study, under the keys of its stored result."""

import math

import numpy as np
from scipy import special

from procap_pipeline.analyses.attribute_capability.study import Study
from procap_pipeline.stats.base import Ints
from procap_pipeline.stats.nelson import describe_rule
from procap_pipeline.stats.thinning import thin_series


def study_values(study: Study) -> dict[str, object]:
    spec, samples, rate = study.spec, study.samples, study.rate
    data, ends = samples.data, vars(study.rate)
    defective = rate.estimate if spec.binomial else -math.expm1(-rate.estimate)
    return {
        "kind": spec.kind,
        "n_samples": data.counts.size,
        "n_missing": samples.missing.size,
        "n_excluded": samples.table.excluded.sum(),
        "total_count": int(data.count),
        "total_size": int(data.size) if spec.binomial else data.size,
        "smallest_size": data.sizes.min(),
        "largest_size": data.sizes.max(),
        "rate": rate,
        "ppm": {end: 1e6 * value for end, value in ends.items()},
        "yield": 1 - defective,
        "z": -special.ndtri(defective),
        "stable": study.control.stable,
        "dispersion": study.dispersion,
        "design_effect": study.design_effect,
        "control_chart": _control_chart(study),
        "max_rate": spec.maximum,
        "basis": spec.basis,
        "confidence": spec.confidence,
    }


def plot_data(study: Study) -> dict[str, object]:
    """Thinned, so that a result's size has a limit."""
    samples, control, data, unit = study.samples, study.control, study.samples.data, study.unit
    shown = thin_series(control.points)
    # The lowest rule is written last, and so is the one shown at a point that breaks several.
    rules = np.zeros(samples.rows.size, int)
    for rule, positions in reversed(control.signals.items()):
        rules[positions] = rule
    baseline_end = None
    if control.baseline is not None:
        inside = np.flatnonzero(control.baseline)
        if inside[-1] + 1 == inside.size < control.baseline.size:
            baseline_end = samples.rows[inside[-1]] + 1
    running = np.cumsum(data.counts) / np.cumsum(data.sizes)
    kept, maximum = thin_series(running), study.spec.maximum
    return {
        "points": samples.rows[shown] + 1,
        "labels": _labels(study, shown),
        "counts": samples.charted.counts[shown],
        "sizes": samples.charted.sizes[shown],
        "values": control.points[shown],
        "lines": {name: line[shown] for name, line in control.lines.items()},
        "rules": rules[shown],
        "used": samples.used[shown],
        "thinned": shown.size < samples.rows.size,
        "baseline_end": baseline_end,
        "running": {"points": samples.rows[samples.used][kept] + 1, "rates": running[kept]},
        "unit": unit,
        "rate_text": {end: unit.number(value, maximum) for end, value in vars(study.rate).items()},
    }


def _control_chart(study: Study) -> dict[str, object]:
    control, samples, options = study.control, study.samples, study.spec.control_chart
    sizes = samples.charted.sizes
    typical = np.argsort(sizes)[sizes.size // 2]
    return {
        "kind": control.kind,
        "limits_from": "spec" if options.center else "baseline" if options.baseline else "data",
        "rate": control.rate,
        "size": sizes[typical],
        **{name: line[typical] for name, line in control.lines.items()},
        "sigma_z": control.sigma_z,
        "beyond": samples.rows[control.beyond] + 1,
        "rules": control.rules,
        "signals": [
            {
                "rule": rule,
                "description": describe_rule(rule, options.run_length),
                "points": samples.rows[positions] + 1,
                "labels": _labels(study, positions),
            }
            for rule, positions in control.signals.items()
        ],
        "instability": [{"cause": found.cause, "p": found.p} for found in control.evidence],
    }


def _labels(study: Study, positions: Ints) -> list[str] | None:
    names = study.samples.names
    return [names[position] for position in positions] if names else None
