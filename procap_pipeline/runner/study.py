"""Run one spec. A characteristic or group that is refused becomes a result with an error."""

import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from procap_pipeline.analyses.base import Analysis
from procap_pipeline.analyses.registry import analysis_names, load_analysis
from procap_pipeline.errors import InputError, Problem, in_order, nearest, quote, some_of
from procap_pipeline.results.outcome import MOST_SERIOUS_FIRST, Finding, Outcome, worst
from procap_pipeline.results.plain import to_plain
from procap_pipeline.results.study import Result, StudyResult
from procap_pipeline.runner.appearance import read_appearance
from procap_pipeline.runner.inputs import Inputs
from procap_pipeline.runner.provenance import provenance_of
from procap_pipeline.sources.selection import Selection
from procap_pipeline.spec.characteristics import Characteristic
from procap_pipeline.spec.document import Document
from procap_pipeline.spec.models import Spec
from procap_pipeline.stats.base import EstimationError


@dataclass(frozen=True)
class Crash:
    """A fault of procap or of a plugin, and not of the input."""

    message: str
    traceback: str

    @classmethod
    def of(cls, error: BaseException, place: str) -> "Crash":
        message = (
            f"{place}: Internal error, not a fault in the input. {type(error).__name__}: {error}"
        )
        return cls(message, "".join(traceback.format_exception(error)))


@dataclass(frozen=True)
class StudyRun:
    result: StudyResult
    problems: list[Problem] = field(default_factory=list)
    crashes: list[Crash] = field(default_factory=list)
    templates: Path | None = None
    """The spec's own folder of templates."""


def run_study(document: Document, data: object = None) -> StudyRun:
    """`data`, a path or a frame, replaces the spec's. Raises InputError if no part can run."""
    analysis = _analysis_of(document)
    run = _Run(analysis, Inputs(document, analysis.spec, data), [*document.problems])
    characteristics = run.inputs.characteristics
    specs = [run.validate(characteristic) for characteristic in characteristics]
    first = next((spec for spec in specs if isinstance(spec, Spec)), None)
    try:
        appearance, templates = read_appearance(document, first.report if first else None)
    except InputError as error:
        run.problems += error.problems
        first = None
    if first is None or document.problems:
        # Look at the data all the same, so that every problem is reported at once.
        for characteristic in characteristics:
            run.problems += map(characteristic.locate, run.inputs.probe(characteristic))
        raise InputError(*in_order(run.problems))

    results: list[Result] = []
    for characteristic, spec in zip(characteristics, specs, strict=True):
        results += run.results(characteristic, spec) if isinstance(spec, Spec) else [spec]
    study = StudyResult(
        analysis=first.analysis,
        title=first.title or analysis.title,
        verdict=worst(result.verdict for result in results),
        provenance=provenance_of(document, run.inputs.sources()),
        report=appearance,
        results=results,
    )
    return StudyRun(study, in_order(run.problems), run.crashes, templates)


def _analysis_of(document: Document) -> Analysis[Any]:
    name = document.content.get("analysis")
    try:
        if isinstance(name, str):
            return load_analysis(name.strip())
        message = f"analysis must be given, as one of: {some_of(analysis_names(), 30)}."
        misspelt = nearest("analysis", document.content) or "analysis"
        if misspelt != "analysis":
            message = f'{quote(misspelt)} is not a key of this study. Did you mean "analysis"?'
        raise InputError(message, key=(misspelt,))
    except InputError as error:
        located = (Problem(p.message, document.place(p.key)) for p in error.problems)
        raise InputError(*document.problems, *located) from None


@dataclass
class _Run:
    analysis: Analysis[Any]
    inputs: Inputs
    problems: list[Problem]
    crashes: list[Crash] = field(default_factory=list)

    def validate(self, characteristic: Characteristic) -> Spec | Result:
        try:
            return characteristic.validated(self.analysis.spec)
        except InputError as error:
            return self._refused(
                Result(name=characteristic.name, verdict="error"), characteristic, error
            )

    def results(self, characteristic: Characteristic, spec: Spec) -> Iterator[Result]:
        blank = Result(name=characteristic.name, verdict="error", about=spec.about)
        try:
            selections = self.inputs.select(characteristic, spec, required=self.analysis.needs_data)
        except InputError as error:
            yield self._refused(blank, characteristic, error)
            return
        for selection in selections:
            about = dict(spec.about)
            if spec.columns.supplier:
                about["supplier"] = selection.group[spec.columns.supplier]
            update: dict[str, object] = {
                "group": selection.group,
                "about": about,
                "rows": selection.rows,
            }
            if selection.name:
                update["name"] = selection.name
            yield self._result(blank.model_copy(update=update), characteristic, spec, selection)

    def _result(
        self, blank: Result, characteristic: Characteristic, spec: Spec, selection: Selection
    ) -> Result:
        try:
            described = selection.described(spec)
            blank = blank.model_copy(update={"about": described.about | blank.about})
            outcome = self.analysis.run(described.spec, selection.table)
            return _completed(blank, outcome, selection.findings + described.findings)
        except EstimationError as error:
            files = some_of(selection.rows.sources, 3) if selection.rows else "the spec"
            refusal = InputError(
                f"{blank.label} in {files}: {error}", key=("columns", spec.columns.main_role)
            )
            return self._refused(blank, characteristic, refusal)
        except InputError as error:
            # A cell's place says which group it is in. A key's place does not.
            problems = (
                problem
                if problem.place or not (blank.group or selection.name)
                else Problem(f"{blank.label}: {problem.message}", key=problem.key)
                for problem in error.problems
            )
            return self._refused(blank, characteristic, InputError(*problems))
        except Exception as error:
            self.crashes.append(Crash.of(error, f"{characteristic.document.name}, {blank.label}"))
            return blank.model_copy(update={"error": self.crashes[-1].message})

    def _refused(self, blank: Result, characteristic: Characteristic, error: InputError) -> Result:
        problems = [characteristic.locate(problem) for problem in error.problems]
        self.problems += problems
        return blank.model_copy(update={"error": "\n".join(map(str, problems))})


def _completed(blank: Result, outcome: Outcome, on_the_data: list[Finding]) -> Result:
    findings = [*on_the_data, *outcome.findings]
    findings.sort(key=lambda finding: MOST_SERIOUS_FIRST.index(finding.severity))
    held_back = outcome.verdict == "pass" and any(f.severity == "critical" for f in findings)
    return Result(
        name=blank.name,
        group=blank.group,
        about=blank.about,
        rows=blank.rows,
        verdict="review" if held_back else outcome.verdict,
        summary=outcome.summary,
        headline=outcome.headline,
        values=to_plain(outcome.values),
        findings=findings,
        methods=outcome.methods,
        plot_data=to_plain(outcome.plot_data),
    )
