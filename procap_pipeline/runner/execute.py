"""Run tasks in this process or on a pool of others."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from procap_pipeline.runner.job import Job, JobSummary, run_job
from procap_pipeline.runner.study import Crash

Task = TypeVar("Task")
Done = TypeVar("Done")

# A worker spends about as long on its imports as on this many reports.
_REPORTS_PER_WORKER = 4


def run_jobs(jobs: Sequence[Job], workers: int | None = None) -> Iterator[JobSummary]:
    """Yields each job's summary as it finishes. By default, uses as many cores as will pay."""
    workers = workers or workers_for(sum(bool(job.formats) for job in jobs))
    for job, summary in run_tasks(run_job, jobs, workers):
        yield summary or JobSummary(job, crashes=[worker_died(str(job.study.spec))])


def workers_for(reports: int) -> int:
    return min(_cores(), reports // _REPORTS_PER_WORKER)


def worker_died(place: str) -> Crash:
    return Crash(f"{place}: The worker died. The study may need more memory than is free.", "")


def run_tasks(
    work: Callable[[Task], Done], tasks: Sequence[Task], workers: int
) -> Iterator[tuple[Task, Done | None]]:
    """Yields each task as it finishes, with what it gave, or with None if it killed its worker."""
    if (workers := min(workers, len(tasks))) <= 1:
        yield from ((task, work(task)) for task in tasks)
        return

    # A worker that dies takes its pool with it. Retrying the lost tasks singly finds the culprit.
    lost: list[Task] = []
    yield from _on_pool(work, tasks, workers, lost)
    for task in lost:
        fatal: list[Task] = []
        yield from _on_pool(work, [task], 1, fatal)
        if fatal:
            yield task, None


def _on_pool(
    work: Callable[[Task], Done], tasks: Sequence[Task], workers: int, lost: list[Task]
) -> Iterator[tuple[Task, Done]]:
    # Polars' threads do not survive a fork.
    context = multiprocessing.get_context("spawn")
    pool: Executor = ProcessPoolExecutor(workers, context, _end_with_the_parent)
    try:
        futures = {pool.submit(work, task): task for task in tasks}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(cancel_futures=True)


def _end_with_the_parent() -> None:
    """Workers of a run that is killed would otherwise wait for tasks for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
