"""Pieces on Dask distributed."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import distributed

from epinetcore.studies._running.job import Arrays, Job, Results, Span

_unpacking = threading.Lock()


def _plugins(token: str, parcel: bytes, owner: str) -> tuple[Any, Any]:
    """The classes are local so that they travel by value, and load where epinetcore is missing."""

    class Delivery(distributed.WorkerPlugin):  # type: ignore[misc]
        """Unlike scattered data, it also reaches workers that join late, and outlives any."""

        def __init__(self) -> None:
            self.name, self.job = token, parcel

    class Caretaker(distributed.SchedulerPlugin):  # type: ignore[misc]
        """Takes the delivery back if the client goes without doing so, as when it is killed."""

        name = token

        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == owner:
                scheduler.remove_plugin(token)
                if token in scheduler.worker_plugins:
                    scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, token)

    return Delivery(), Caretaker()


def _compute(span: Span, token: str, threads: int) -> Arrays:
    delivery = distributed.get_worker().plugins[token]
    with _unpacking:
        if isinstance(delivery.job, bytes):
            delivery.job = pickle.loads(delivery.job)
    job: Job = delivery.job
    return job.compute(span, threads)


@contextmanager
def from_cluster(
    client: Any, token: str, job: Job, spans: list[Span], threads: int
) -> Iterator[Results]:
    pending: dict[Any, Span] = {}

    def results() -> Results:
        for future in distributed.as_completed(list(pending), loop=client.loop):
            yield pending[future], future.result()
            del pending[future]
            future.release()

    def undo(step: Any, argument: Any) -> None:
        """A step that fails must neither stop the others nor hide why the study ended."""
        if client.status == "running":
            with suppress(ValueError, KeyError, OSError):
                step(argument)

    delivery, caretaker = _plugins(token, pickle.dumps(job, pickle.HIGHEST_PROTOCOL), client.id)
    with ExitStack() as stack:
        stack.callback(undo, client.unregister_scheduler_plugin, token)
        client.register_plugin(caretaker, name=token)
        stack.callback(undo, client.unregister_worker_plugin, token)
        client.register_plugin(delivery)
        stack.callback(lambda: undo(client.cancel, list(pending)))
        for index, span in enumerate(spans):
            key = f"{token}-{index}"
            pending[client.submit(_compute, span, token, threads, key=key, priority=-index)] = span
        yield results()
