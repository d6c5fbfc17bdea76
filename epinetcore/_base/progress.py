"""A progress bar on stderr that appears only on a terminal, and only for long work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PATIENCE = 1.0  # seconds
_open_bars: list[None] = []  # on any thread: work within work shows no bar of its own


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress_bar(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the amount done so far."""
    started = time.monotonic()
    is_outermost = total > 1 and not _open_bars
    bar: Any = None

    def advance_to(done: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif is_outermost and time.monotonic() - started > _PATIENCE and _on_terminal():
            from tqdm import tqdm

            bar = tqdm(total=total, initial=done, unit=f" {unit}", unit_scale=True, leave=False)
            stack.callback(bar.close)

    with ExitStack() as stack:
        if total > 1:
            _open_bars.append(None)
            stack.callback(_open_bars.pop)
        yield advance_to
