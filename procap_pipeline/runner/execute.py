"""Share studies, or the parts of each, among workers."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

from procap_pipeline.runner.cluster import Cluster
from procap_pipeline.runner.crash import worker_died
from procap_pipeline.runner.job import Job, JobSummary, run_job
from procap_pipeline.runner.pool import Pool, cores
from procap_pipeline.workers import Done, Task, Workers

# A worker spends about as long on its imports as on this many reports.
_REPORTS_PER_WORKER = 4
_SECONDS_FOR_ONE_WORKER = 10.0


def run_jobs(
    jobs: Sequence[Job], workers: int | None = None, scheduler: str | None = None
) -> Iterator[JobSummary]:
    """Yields each job's summary as it finishes. By default, uses as many cores as will pay."""
    if scheduler is not None:
        yield from _on_cluster(jobs, scheduler)
        return
    with closing(Pool(workers)) as pool:
        large = list(jobs)
        if min(workers or workers_for(sum(bool(job.formats) for job in jobs)), len(jobs)) > 1:
            large.clear()
            for index, summary in pool.finished(_run_unless_large, jobs):
                if isinstance(summary, Job):
                    large.append(summary)
                else:
                    job = jobs[index]
                    yield summary or JobSummary(job, crashes=[worker_died(str(job.study.spec))])
        yield from (run_job(job, pool) for job in large)


def workers_for(reports: int) -> int:
    return min(cores(), reports // _REPORTS_PER_WORKER)


def run_tasks(
    work: Callable[[Task], Done], tasks: Sequence[Task], workers: int
) -> Iterator[tuple[Task, Done | None]]:
    """Yields each task as it finishes, with what it gave, or with None if it killed its worker."""
    with closing(Pool(max(min(workers, len(tasks)), 1))) as pool:
        for index, done in pool.unless_quicker_here(0).finished(work, tasks):
            yield tasks[index], done


def _on_cluster(jobs: Sequence[Job], scheduler: str) -> Iterator[JobSummary]:
    """Files are read and written here, by threads that mostly wait for the cluster."""
    with closing(Cluster(scheduler)) as cluster:
        threads = ThreadPoolExecutor(min(2 * cluster.count, 16))
        try:
            for future in as_completed([threads.submit(run_job, job, cluster) for job in jobs]):
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)


class _TooLarge(BaseException):
    """Not an Exception, so that nothing between contains it as a fault."""


class _OneOfMany(Workers):
    def pay_for(self, seconds: float) -> bool:
        if seconds > _SECONDS_FOR_ONE_WORKER:
            raise _TooLarge
        return False


def _run_unless_large(job: Job) -> JobSummary | Job:
    """A study that would hold up the rest is handed back, to be spread over all the workers."""
    try:
        return run_job(job, _OneOfMany())
    except _TooLarge:
        return job
