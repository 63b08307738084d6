"""Write the starter spec."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from procap_pipeline.errors import InputError, Problem, printable, quote, some_of
from procap_pipeline.runner.files import write_atomically
from procap_pipeline.sources.dataset import Dataset
from procap_pipeline.sources.readers.files import read_files
from procap_pipeline.spec.data import Reading
from procap_pipeline.starter.guess import Guess, guess_columns

_LIMIT_ROLES = {"lower_limit", "upper_limit", "minus_tolerance", "plus_tolerance"}
_CLOSING = """\
acceptance: {index: ppk, pass: 1.67, review: 1.33}
# about: {part_number: 00123, supplier: Acme, unit: mm}   # fields for the report's header
# report: {organisation: Your company, paper: a4}
"""


def write_starter(data: Path, spec: Path | None, sheet: str | None) -> tuple[Path, list[str]]:
    """Returns where the spec is, and what its user must still fill in."""
    options = Reading(sheet=sheet) if sheet else Reading()
    try:
        dataset = Dataset(read_files(data.parent, data.name, options, ()))
    except InputError as error:
        raise InputError(
            *(Problem(_for_the_command(p.message), p.place) for p in error.problems)
        ) from None
    spec = spec or data.with_name(f"{re.sub(r'[*?]', '', data.stem) or 'study'}.yaml")
    if os.path.lexists(spec):
        raise InputError(Problem("It exists already. Choose another name with --out.", str(spec)))

    guess = Guess() if dataset.is_qdas else guess_columns(dataset)
    if not (dataset.is_qdas or guess.characteristics or "value" in guess.roles):
        columns = some_of(map(quote, dataset.headers), most=12)
        raise InputError(Problem(f"No column holds numbers. The columns are {columns}.", data.name))
    needs_limits = not dataset.is_qdas and _LIMIT_ROLES.isdisjoint(guess.roles)
    lines = [
        "# Check the columns below, which were guessed from their names.",
        "version: 1",
        "analysis: capability   # `procap list` shows the others, for gages, lots and lifetimes",
        f"title: {_scalar(data.stem)}",
        *_data(dataset, guess, _path_from(spec.parent, data)),
        *_columns(dataset, guess),
        *(_limits(dataset, guess) if needs_limits else ["# The limits come from the data."]),
        _CLOSING,
    ]
    write_atomically({spec: "\n".join(lines).encode()})
    return spec, ["the limits"] * needs_limits + ["data.decimal"] * guess.ambiguous_decimal


def _data(dataset: Dataset, guess: Guess, path: str) -> Iterator[str]:
    yield "data:"
    yield f"  path: {_scalar(path)}"
    if sheet := dataset.sheets[0].read_as.get("sheet"):
        yield f"  sheet: {_scalar(sheet)}"
    if guess.ambiguous_decimal:
        yield '  decimal:   # "," or ".": the numbers could be read either way'
    if dataset.summaries.keys() - {guess.roles.get("characteristic", "")}:
        yield "  summary_rows: skip   # rows labelled Average, Total or the like"
    subgroup = guess.roles.get("subgroup")
    if (
        isinstance(subgroup, str)
        and "" in dataset.labels(subgroup).names
        and _mostly_blank(dataset, subgroup)
    ):
        yield f"  fill_down: [{_scalar(subgroup)}]   # a blank repeats the cell above"
    if guess.unsettled_date:
        role = f"date: {_scalar(guess.unsettled_date)}"
        yield f"  # date_format: dmy   # or mdy; then add {role} to columns"
    for column in guess.categories[:3]:
        yield f"  # by: [{_scalar(column)}]   # one result for each of its values"


def _mostly_blank(dataset: Dataset, column: str) -> bool:
    labels = dataset.labels(column)
    return bool((labels.codes == labels.names.index("")).mean() > 1 / 3)


def _columns(dataset: Dataset, guess: Guess) -> Iterator[str]:
    if dataset.is_qdas:
        return
    yield printable(f"# The file has {some_of(map(quote, dataset.headers), most=20)}.")
    if guess.roles:
        yield "columns:"
    for role, names in sorted(guess.roles.items(), key=lambda item: item[0] != "value"):
        if isinstance(names, list):
            yield f"  {role}: [{', '.join(map(_scalar, names))}]   # each row is a subgroup"
        else:
            yield f"  {role}: {_scalar(names)}"
    if "subgroup" not in guess.roles and not isinstance(guess.roles.get("value"), list):
        yield "# subgroup_size: 5   # if consecutive rows form subgroups"


def _limits(dataset: Dataset, guess: Guess) -> Iterator[str]:
    naming = guess.roles.get("characteristic")
    names = dataset.labels(naming).names if isinstance(naming, str) else guess.characteristics
    yield "# Fill in the specification limits. Either may stay empty."
    if not names:
        yield from ("limits:", "  lower:", "  upper:", "  target:")
        return
    yield "characteristics:"
    for name in filter(None, names):
        yield from (f"  - name: {_scalar(name)}", "    limits:", "      lower:", "      upper:")


def _path_from(folder: Path, data: Path) -> str:
    try:
        return Path(os.path.relpath(data.parent.resolve() / data.name, folder.resolve())).as_posix()
    except ValueError:  # On Windows, another drive.
        return data.absolute().as_posix()


def _scalar(text: str) -> str:
    """Text as YAML that gives it back, whatever it holds."""
    if re.fullmatch(r"[\w./]([\w./ -]*\w)?", text) and text.lower() != "null":
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _for_the_command(message: str) -> str:
    """The readers' advice is worded for a spec, and there is none yet."""
    message = message.removesuffix(" Paths in a spec start from its folder.")
    return message.replace("data.sheet", "--sheet")
