"""A progress bar on stderr that appears only on a terminal, and only for long work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PATIENCE = 1.0  # seconds


@contextmanager
def progress_bar(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the amount done so far."""
    started = time.monotonic()
    bar: Any = None

    def advance_to(done: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif time.monotonic() - started > _PATIENCE and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            bar = tqdm(total=total, initial=done, unit=f" {unit}", unit_scale=True, leave=False)
            stack.callback(bar.close)

    with ExitStack() as stack:
        yield advance_to
