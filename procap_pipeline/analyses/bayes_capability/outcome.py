"""A Bayesian capability study's verdict, and its figures under the keys of the stored result."""

from dataclasses import replace

from procap_pipeline.analyses.bayes_capability.findings import study_findings
from procap_pipeline.analyses.bayes_capability.fit import MOST_TESTED
from procap_pipeline.analyses.bayes_capability.plot_data import plot_data
from procap_pipeline.analyses.bayes_capability.spec import BayesSpec
from procap_pipeline.analyses.bayes_capability.study import PARAMETERS, Study, compute_study
from procap_pipeline.analyses.control import INSTABILITY_BY
from procap_pipeline.formatting import as_given, fixed, percent
from procap_pipeline.results.outcome import Outcome, Verdict
from procap_pipeline.sources.table import Table
from procap_pipeline.stats.bayes import convergence
from procap_pipeline.stats.bayes.posterior import Weibulls
from procap_pipeline.stats.indices import observed_ppm
from procap_pipeline.stats.nelson import describe_rule

_INDICES = ("pp", "ppl", "ppu", "ppk")


def run(spec: BayesSpec, table: Table) -> Outcome:
    study = compute_study(spec, table)
    findings, acceptance, index = study_findings(study), spec.acceptance, study.index
    verdict: Verdict = "none"
    statement, headline = "There are no limits to judge against", None
    if index:
        verdict = acceptance.verdict(index)
        statement = _credible(acceptance.statement(study.label, index, spec.confidence))
        headline = acceptance.headline(study.label, index, spec.confidence, spec.judged)
        headline = replace(headline, text=_credible(headline.text))
    remarks = ""
    if study.with_rounding and any(found.code == "rounding_flatters" for found in findings):
        fairer = fixed(study.with_rounding.estimate, 2, acceptance.thresholds)
        remarks = f"Allowing for rounding, {study.label} is only {fairer}."
    elif (capable := study.probability_of(acceptance.review_at)) is not None:
        chance = f"{100 * capable:.1f} %"
        chance = "under 0.1 %" if capable < 0.001 else "over 99.9 %" if capable > 0.999 else chance
        least = as_given(acceptance.review_at, 2)
        remarks = f"The probability that {study.label} is at least {least} is {chance}."
    return Outcome(
        values=_values(study),
        verdict=verdict,
        summary=statement,
        remarks=remarks,
        headline=headline,
        findings=findings,
        methods=_methods(study),
        plot_data=plot_data(study),
    )


def _credible(text: str) -> str:
    """So that the bound is not taken for a confidence bound."""
    return text.replace("% bound", "% credible bound")


def _values(study: Study) -> dict[str, object]:
    spec, readings, acceptance = study.spec, study.readings, study.spec.acceptance
    lower, upper = study.tolerance.lower, study.tolerance.upper
    below = None if lower is None else 1e6 * study.expected(study.models.below(lower))
    above = None if upper is None else 1e6 * study.expected(study.models.above(upper))
    total = (below or 0.0) + (above or 0.0) if study.index else None
    observed = observed_ppm(readings.ordered, study.tolerance)
    ml = _figures_of(study.fit.maximum, study)
    return {
        "n": readings.sample.n,
        "n_missing": readings.missing.size,
        "n_excluded": readings.table.excluded.sum(),
        "mean": readings.sample.mean,
        "sigma_overall": readings.sample.deviation,
        "minimum": readings.sample.minimum,
        "maximum": readings.sample.maximum,
        "resolution": readings.resolution or None,
        **{name: study.summaries.get(name) for name in _INDICES},
        "probability_capable": study.probability_of(acceptance.review_at),
        "probability_pass": study.probability_of(acceptance.pass_at),
        "parameters": {name: study.summaries[name] for name in PARAMETERS},
        "ppm_expected": total,
        "ppm_observed": observed.total,
        "ppm": {"observed": observed, "expected": {"below": below, "above": above, "total": total}},
        "ml": ml and ml | {"log_likelihood": study.fit.log_likelihood},
        "with_rounding": study.with_rounding,
        "fit_tests": {"anderson_darling": study.fit.test},
        "model_rejected": study.fit.rejected,
        "stable": study.stable,
        "signals": [
            {"rule": rule, "description": describe_rule(rule), "points": readings.present[at] + 1}
            for rule, at in study.signals.items()
        ],
        "instability": [{"cause": found.cause, "p": found.p} for found in study.evidence],
        "lowest_threshold": readings.lowest_threshold,
        "sensitivity": [
            {"lowest_threshold": bound}
            | {key: getattr(index, key) for key in ("estimate", "lower", "upper", "bound")}
            for bound, index in study.sensitivity.items()
        ],
        "method": spec.method,
        "gibbs": _sampler(study) if study.mixing else None,
        "limits": dict(spec.limits),
        "acceptance": acceptance.stored(spec.judged),
        "confidence": spec.confidence,
    }


def _figures_of(model: Weibulls | None, study: Study) -> dict[str, object] | None:
    if model is None:
        return None
    indices = model.indices(study.tolerance)
    return {name: getattr(model, name)[0] for name in PARAMETERS} | {
        name: indices[name][0] if name in indices else None for name in _INDICES
    }


def _sampler(study: Study) -> dict[str, object]:
    capable = None
    if study.index:
        hits = study.quantities[study.spec.judged] >= study.spec.acceptance.review_at
        capable = convergence.share_error(hits.astype(float))
    return dict(study.spec.gibbs) | {
        "convergence": {
            name: vars(mixing) | {"median_error": convergence.median_error(study.quantities[name])}
            for name, mixing in study.mixing.items()
        },
        "probability_error": capable,
    }


def _methods(study: Study) -> str:
    spec, sampler = study.spec, study.spec.gibbs
    how = "integrated on a grid"
    if spec.method == "gibbs":
        how = f"by blocked Gibbs sampling, {sampler.chains} chains of {sampler.draws:,} draws"
    part = f" of {MOST_TESTED:,} readings taken at random" * (study.readings.sample.n > MOST_TESTED)
    grouped = " within and between subgroups" * (study.readings.grouped.ids is not None)
    stability = INSTABILITY_BY[spec.stability]
    return (
        f"Three-parameter Weibull with the prior 1 / (scale × shape), {how} (Gubreley, Gupta and "
        "Upadhyay, with corrected constants). Indices by the 0.135, 50 and 99.865 percentiles. "
        f"Estimates are posterior medians, with {percent(spec.confidence)} highest-density (HPD) "
        f"credible intervals. Fit by a bootstrapped Anderson-Darling test{part} at 5 %. "
        f"Control limits from the model, Nelson rules 1 to 8; instability{grouped} by {stability}."
    )
