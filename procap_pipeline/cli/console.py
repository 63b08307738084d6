"""Show a batch of studies as it runs. Messages go to standard error, and verdicts to output."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from procap_pipeline.errors import Problem, printable, some_of
from procap_pipeline.formatting import count_of
from procap_pipeline.results.outcome import WORST_FIRST, Verdict
from procap_pipeline.runner.execute import run_jobs
from procap_pipeline.runner.job import Job, JobSummary, ResultLine

_COLOURS = {"error": "magenta", "fail": "red", "review": "yellow", "pass": "green", "none": "dim"}
_MOST_LINES = 100


class Batch:
    def __init__(self, problems: Sequence[Problem], *, debug: bool) -> None:
        self._out, self._err = _console(stderr=False), _console(stderr=True)
        self._debug = debug
        self._problems = len(problems)
        self._summaries: list[JobSummary] = []
        for problem in problems:
            self._warn(str(problem))

    def run(self, jobs: Sequence[Job], workers: int | None) -> None:
        columns = ("Studies", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        hidden = not self._err.is_terminal
        with Progress(*columns, console=self._err, transient=True, disable=hidden) as progress:
            for summary in progress.track(run_jobs(jobs, workers), total=len(jobs)):
                self._report(summary)
        order = {job: index for index, job in enumerate(jobs)}
        self._summaries.sort(key=lambda summary: order[summary.job])

    def print_verdicts(self, out: Path) -> None:
        lines = [
            (summary.job.study.stem.as_posix(), line)
            for summary in self._summaries
            for line in summary.results or [ResultLine("", "error", "not run")]
        ]
        if not lines:
            return
        lines.sort(key=lambda entry: WORST_FIRST.index(entry[1].verdict))
        table = Table(box=None, pad_edge=False)
        for heading in ("Verdict", "Study", "Characteristic", "Result"):
            table.add_column(heading, overflow="fold")
        for study, line in lines[:_MOST_LINES]:
            cells = (Text(printable(cell)) for cell in (study, line.label, line.headline))
            table.add_row(Text(line.verdict, _COLOURS[line.verdict]), *cells)
        self._out.print(table)
        if len(lines) > _MOST_LINES:
            self._out.print(f"and {len(lines) - _MOST_LINES:,} more, none of them worse")
        counts = Counter(line.verdict for _, line in lines)
        tally = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
        files = count_of(sum(len(summary.written) for summary in self._summaries), "file")
        self._out.print(f"\n{tally}. Wrote {files} to {printable(str(out))}.", soft_wrap=True)

    def print_check(self) -> None:
        problems = count_of(self._problems, "problem") if self._problems else "no problems"
        self._out.print(f"Checked {count_of(len(self._summaries), 'spec')}: {problems}.")

    def exit_code(self, fail_on: Verdict | None = None) -> int:
        if any(summary.crashes for summary in self._summaries):
            return 3
        if self._problems:
            return 2
        failing = WORST_FIRST[: WORST_FIRST.index(fail_on) + 1] if fail_on else ()
        return int(any(line.verdict in failing for s in self._summaries for line in s.results))

    def _report(self, summary: JobSummary) -> None:
        self._summaries.append(summary)
        problems = dict.fromkeys(map(str, summary.problems))
        self._problems += len(problems) + len(summary.crashes)
        for problem in problems:
            self._warn(problem)
        for crash in summary.crashes:
            self._warn(crash.message)
            if crash.traceback:
                self._err.out(
                    crash.traceback if self._debug else "Use --debug to see the traceback."
                )
        if summary.stale:
            self._warn(f"Left from an earlier run, and now out of date: {some_of(summary.stale)}.")

    def _warn(self, message: str) -> None:
        self._err.print(printable(message), soft_wrap=True)


def _console(*, stderr: bool) -> Console:
    """Users' text is printed as it is, and a pipe gets its lines whole."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 400
    if hasattr(console.file, "reconfigure"):
        console.file.reconfigure(errors="backslashreplace")
    return console
