"""What a starter asks for in each analysis, beyond what the analysis's own model says."""

from dataclasses import dataclass, field
from pathlib import Path

from procap_pipeline.analyses.registry import load_analysis
from procap_pipeline.spec.document import read_document

_LIMITS = ("limits.lower", "limits.upper")
_OF_A_PROCESS = "{index: ppk, pass: 1.67, review: 1.33, rule: performance}"


@dataclass(frozen=True)
class Recipe:
    """Keys are dotted. One is left out if a column does its work."""

    criteria: tuple[str, ...] = ()
    """The keys that the verdict rests on, which are written blank."""
    essential: tuple[str, ...] = ()
    """The keys without which it cannot run, which are written blank too."""
    shown: dict[str, str] = field(default_factory=dict)
    """Settings that its users should see and may want to change, as YAML."""
    not_guessed: tuple[str, ...] = ()
    """Roles that a header is too little evidence for."""


_RECIPES = {
    "capability": Recipe(
        (*_LIMITS, "limits.target"), shown={"acceptance": _OF_A_PROCESS}, not_guessed=("stream",)
    ),
    "bayes_capability": Recipe(_LIMITS, shown={"acceptance": _OF_A_PROCESS}),
    "gage_rr": Recipe(_LIMITS, shown={"method": "anova"}),
    "gage_bias": Recipe(_LIMITS, ("reference",)),
    "gage_linearity": Recipe(("allowed_bias",)),
    "attribute_agreement": Recipe(("accept",)),
    "attribute_capability": Recipe(
        ("max_rate",), ("size",), {"kind": "defectives", "acceptance": "{rule: performance}"}
    ),
    "tolerance_interval": Recipe(
        _LIMITS, shown={"coverage": "0.95", "confidence": "0.95", "distribution": "normal"}
    ),
    "sampling_plan": Recipe(
        (), ("acceptable", "rejectable", *_LIMITS), {"kind": "variables"}, ("size",)
    ),
    # A status of pass or fail beside a measurement does not censor it.
    "reliability_plot": Recipe(
        _LIMITS, shown={"requirement": "{reliability: 0.95}"}, not_guessed=("status",)
    ),
    "life": Recipe(
        ("requirement.time", "requirement.reliability"), shown={"distribution": "weibull"}
    ),
    "life_capability": Recipe(("limits.lower",), shown={"distribution": "weibull"}),
    "life_anom": Recipe(not_guessed=("mode",)),
}


def recipe_for(analysis: str) -> Recipe:
    if analysis in _RECIPES:
        return _RECIPES[analysis]
    fields = load_analysis(analysis).spec.model_fields
    required = (
        each.alias or name
        for name, each in fields.items()
        if each.is_required() and name not in ("analysis", "columns", "limits")
    )
    return Recipe(_LIMITS if "limits" in fields else (), tuple(required))


def criterion_of(spec: Path) -> str | None:
    """The key that a study's verdict rests on. A plan, with no data, is not meant to have one."""
    keys = read_document(spec).content
    criteria = recipe_for(keys["analysis"].strip()).criteria
    is_plan = "data" not in keys and not load_analysis(keys["analysis"].strip()).needs_data
    return criteria[0].partition(".")[0] if criteria and not is_plan else None
