from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import NDArray

def parse(
    pieces: Iterable[bytes],
    choices: object,
    file_name: str,
    report: Callable[[dict[str, Any]], None],
) -> tuple[
    object,
    NDArray[Any] | list[bytes],
    dict[str, int],
    list[str],
    tuple[list[int], bytes],
    list[tuple[bytes, list[bytes], list[int], str]],
    tuple[object, float | None, int | None] | None,
]: ...
def write(
    capsule: object,
    labels: NDArray[Any] | list[str] | None,
    separator: bytes,
    sink: Callable[[bytes], object],
    spelt: list[tuple[str, list[str], Any, str]],
) -> None: ...
