"""Find the specs to run, and name their outputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from procap_pipeline.errors import InputError, Problem
from procap_pipeline.spec.document import read_document

_SUFFIXES = (".yaml", ".yml")


@dataclass(frozen=True)
class PlannedStudy:
    spec: Path
    stem: Path
    """Where its outputs go, below the output folder and without a suffix."""


def plan_studies(paths: Sequence[Path]) -> tuple[list[PlannedStudy], list[Problem]]:
    """Each spec once, however often it is named. Specs in a folder keep their subfolder."""
    planned: dict[Path, PlannedStudy] = {}
    problems = []
    for path in paths:
        found = list(_studies_in(path))
        if not found:
            cause = (
                "This folder holds no study (.yaml or .yml)."
                if path.is_dir()
                else "There is no such file or folder."
            )
            problems.append(Problem(cause, str(path)))
        for study in found:
            planned.setdefault(study.spec.parent.resolve() / study.spec.name, study)
    return list(planned.values()), problems


def without_clashes(studies: Sequence[PlannedStudy]) -> tuple[list[PlannedStudy], list[Problem]]:
    """Leaves out each study whose outputs would overwrite an earlier one's."""
    by_stem: dict[str, PlannedStudy] = {}
    problems = []
    for study in studies:
        # Windows and macOS do not tell Bore.pdf from bore.pdf.
        other = by_stem.setdefault(study.stem.as_posix().casefold(), study)
        if other is not study:
            message = (
                f"Its reports would overwrite those of {other.spec}, so it was not run. "
                "Rename one, or run the folder that holds both."
            )
            problems.append(Problem(message, str(study.spec)))
    return list(by_stem.values()), problems


def _studies_in(path: Path) -> Iterator[PlannedStudy]:
    if path.is_file():
        yield PlannedStudy(path, Path(path.stem))
    elif path.is_dir():
        for spec in sorted(path.rglob("*")):
            inner = spec.relative_to(path)
            hidden = any(part.startswith(".") for part in inner.parts)
            if (
                spec.suffix.lower() in _SUFFIXES
                and spec.is_file()
                and not hidden
                and not _is_audit(spec)
            ):
                yield PlannedStudy(spec, inner.with_suffix(""))


def _is_audit(path: Path) -> bool:
    try:
        content = read_document(path).content
    except InputError:
        return False
    return "audit" in content and "analysis" not in content
