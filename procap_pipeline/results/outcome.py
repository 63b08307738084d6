"""What an analysis says about one characteristic."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from procap_pipeline.stats.base import Mask

Verdict: TypeAlias = Literal["error", "fail", "review", "pass", "none"]
Severity: TypeAlias = Literal["critical", "warning", "info"]

WORST_FIRST: tuple[Verdict, ...] = get_args(Verdict)
MOST_SERIOUS_FIRST: tuple[Severity, ...] = get_args(Severity)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=WORST_FIRST.index, default="none")


@dataclass(frozen=True)
class Finding:
    """Something that limits the conclusion. A critical one holds a `pass` back to `review`."""

    code: str
    severity: Severity
    message: str
    action: str | None = None
    """What to do next."""
    clause: str | None = None
    """How the summary names a critical one after "but". Without it, the message is quoted."""
    leads: bool = False
    """A critical one that matters more than the figure, so the summary opens with it."""
    either_way: bool = False
    """A critical one that puts any verdict in doubt, so a `fail` becomes `review` too."""


@dataclass(frozen=True)
class Headline:
    """The one figure that stands for a result in a summary."""

    label: str
    text: str
    margin: float | None = None
    """How far it clears its requirement. Summaries list the smallest first."""
    key: str | None = None
    """Where the figure is in `values`, such as "ppk" or "percentiles[1]". Audits follow it."""
    better: Literal["higher", "lower"] | None = None
    """Which way is an improvement, if either is."""
    threshold: float | None = None
    """What the figure must reach to pass, for the line on a trend."""


@dataclass(frozen=True)
class Outcome:
    """`values` and `plot_data` may hold numbers, text, arrays, dataclasses, lists and dicts."""

    values: Mapping[str, object]
    verdict: Verdict = "none"
    """That of the figures alone. The runner weighs the findings against it."""
    summary: str = ""
    """The reason for that verdict. The runner adds the critical findings to its last sentence."""
    headline: Headline | None = None
    findings: Sequence[Finding] = ()
    methods: str = ""
    plot_data: Mapping[str, object] = field(default_factory=dict)
    """What the charts need beyond `values`: a report is drawn from the result alone."""
    reassurance: str = ""
    """What was found in order, as "The process is stable". A verdict that is held back drops it."""
    remarks: str = ""
    """Sentences that end the summary, whatever the findings."""
    if_held_back: tuple[str, Headline] | None = None
    """A summary and headline for a verdict that is held back, if the usual ones give an order."""
    blank: Mask | None = None
    """The table's blank readings, by row. By default, those of the main role's numbers."""
