"""Run jobs in this process or on a pool of others."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from procap_pipeline.runner.job import Job, JobSummary, run_job
from procap_pipeline.runner.study import Crash

# A worker spends about as long on its imports as on this many reports.
_JOBS_PER_WORKER = 4


def run_jobs(jobs: Sequence[Job], workers: int | None = None) -> Iterator[JobSummary]:
    """Yields each job's summary as it finishes. By default, uses as many cores as will pay."""
    if workers is None:
        workers = min(_cores(), sum(bool(job.formats) for job in jobs) // _JOBS_PER_WORKER)
    workers = min(workers, len(jobs))
    if workers <= 1:
        yield from map(run_job, jobs)
        return

    # A worker that dies takes its pool with it. Retrying the lost jobs singly finds the culprit.
    lost: list[Job] = []
    yield from _on_pool(jobs, workers, lost)
    for job in lost:
        fatal: list[Job] = []
        yield from _on_pool([job], 1, fatal)
        if fatal:
            message = (
                f"{job.study.spec}: The worker died. The study may need more memory than is free."
            )
            yield JobSummary(job, crashes=[Crash(message, "")])


def _on_pool(jobs: Sequence[Job], workers: int, lost: list[Job]) -> Iterator[JobSummary]:
    # Polars' threads do not survive a fork.
    pool: Executor = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        futures = {pool.submit(run_job, job): job for job in jobs}
        for future in as_completed(futures):
            try:
                yield future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
