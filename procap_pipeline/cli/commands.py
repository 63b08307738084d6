"""The commands. Each imports what it needs when it runs, so that --help is quick."""

import json
import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from procap_pipeline.errors import InputError, printable, some_of
from procap_pipeline.report.formats import FORMATS, check_format
from procap_pipeline.version import __version__

app = typer.Typer(
    help="Process capability and reliability reports from YAML study specs.",
    epilog="Exit codes: 0 done; 1 a verdict reached --fail-on; 2 input refused; 3 internal error.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


class FailOn(StrEnum):
    REVIEW = "review"
    FAIL = "fail"


Specs = Annotated[
    list[Path], typer.Argument(metavar="SPEC_OR_FOLDER...", help="Specs, or folders of them.")
]
DataFile = Annotated[
    Path | None, typer.Option("--data", metavar="FILE", help="Use this data, not the spec's.")
]
Workers = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", min=1, metavar="N", help="Studies to run at once. [default: by the work]"
    ),
]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an internal error.")]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"procap {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
    debug: Debug = False,
) -> None:
    context.obj = debug


@app.command()
def run(
    context: typer.Context,
    specs: Specs,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where to write.")] = Path(
        "reports"
    ),
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar=",".join(FORMATS), help="What to write. [default: html,pdf,json]"
        ),
    ] = None,
    data: DataFile = None,
    templates: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="Templates to use before the built-in.",
        ),
    ] = None,
    workers: Workers = None,
    fail_on: Annotated[
        FailOn | None, typer.Option(help="Exit with 1 on this verdict or a worse one.")
    ] = None,
    debug: Debug = False,
) -> None:
    """Run studies and write their reports."""
    names = [name.strip().lower() for name in ",".join(formats or ["html,pdf,json"]).split(",")]
    try:
        chosen = tuple(map(check_format, dict.fromkeys(names)))
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--format") from None

    from procap_pipeline.cli.console import Batch
    from procap_pipeline.runner.job import Job
    from procap_pipeline.runner.plan import plan_studies, without_clashes

    found, absent = plan_studies(specs)
    studies, clashes = without_clashes(found)
    batch = Batch(absent + clashes, debug=debug or context.obj)
    batch.run([Job(study, out, chosen, data, templates) for study in studies], workers)
    batch.print_verdicts(out)
    raise typer.Exit(batch.exit_code(fail_on.value if fail_on else None))


@app.command()
def check(
    context: typer.Context,
    specs: Specs,
    data: DataFile = None,
    workers: Workers = None,
    debug: Debug = False,
) -> None:
    """Validate specs and their data, and write nothing."""
    from procap_pipeline.cli.console import Batch
    from procap_pipeline.runner.job import Job
    from procap_pipeline.runner.plan import plan_studies

    studies, absent = plan_studies(specs)
    batch = Batch(absent, debug=debug or context.obj)
    batch.run([Job(study, data=data) for study in studies], workers)
    batch.print_check()
    raise typer.Exit(batch.exit_code())


@app.command()
def init(
    data_file: Annotated[Path, typer.Argument(metavar="DATA_FILE", help="The readings.")],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="SPEC", help="Where to write. [default: beside the data]"
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.")] = None,
) -> None:
    """Write a commented starter spec from a file's columns."""
    from procap_pipeline.starter.write import write_starter

    try:
        spec, to_fill_in = write_starter(data_file, out, sheet)
    except InputError as error:
        for problem in error.problems:
            typer.echo(printable(str(problem)), err=True)
        raise typer.Exit(2) from None
    first = f"Fill in {some_of(to_fill_in)}, then" if to_fill_in else "Next"
    typer.echo(printable(f"Wrote {spec}. {first}: procap run {shlex.quote(str(spec))}"))


@app.command("list")
def list_analyses() -> None:
    """List the installed analyses."""
    from procap_pipeline.analyses.registry import load_all

    analyses, failures = load_all()
    width = max(map(len, analyses), default=0)
    for name, analysis in analyses.items():
        typer.echo(f"{name:{width}}  {analysis.description}")
    _finish(failures)


@app.command()
def schema() -> None:
    """Print the JSON Schema of specs, for editors."""
    from procap_pipeline.analyses.registry import load_all
    from procap_pipeline.spec.schema import study_schema

    analyses, failures = load_all()
    models = {name: analysis.spec for name, analysis in analyses.items()}
    typer.echo(json.dumps(study_schema(models), indent=1))
    _finish(failures)


def _finish(failures: list[str]) -> None:
    for failure in failures:
        typer.echo(failure, err=True)
    raise typer.Exit(3 if failures else 0)
