import itertools
from contextlib import ExitStack
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import thread_count
from epinetcore._base.progress import progress_bar
from epinetcore._base.types import PathLike
from epinetcore.studies._running.executors import require_executor, results_from
from epinetcore.studies._running.folder import opened
from epinetcore.studies._running.job import Arrays, Job, Span, joined


def run_job(job: Job, folder: PathLike | None, executor: Any, threads: int | None) -> Arrays:
    """On an executor, `threads` is for each task, and defaults to 1: it has its own parallelism."""
    require_executor(executor)
    threads = thread_count(1 if threads is None and executor is not None else threads)
    with ExitStack() as stack:
        store = None if folder is None else stack.enter_context(opened(folder, job))
        spans = list(itertools.pairwise(job.cuts())) if store is None else store.spans
        done = {} if store is None else store.finished()
        left = [span for span in spans if span not in done]
        progress = stack.enter_context(progress_bar(len(spans), "pieces"))

        def keep(span: Span, arrays: Arrays) -> None:
            if store is not None:
                store.keep(span, arrays)
            done[span] = arrays

        if left and executor is None:
            outer = min(threads, len(left))
            _core.parallel_for(
                len(left),
                outer,
                lambda i: keep(left[i], job.compute(left[i], threads // outer)),
                lambda _: progress(len(done)),
            )
        elif left:
            for span, arrays in stack.enter_context(results_from(executor, job, left, threads)):
                keep(span, arrays)
                progress(len(done))
    return joined(done[span] for span in spans)
