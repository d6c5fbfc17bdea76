from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import NDArray

def parse(
    pieces: Iterable[bytes], columns: list[str], header: bool | None, mutual: bool, text_ids: bool
) -> tuple[object, NDArray[Any], dict[str, int], list[str]]: ...
def write(
    capsule: object,
    labels: NDArray[Any] | list[str] | None,
    separator: bytes,
    sink: Callable[[bytes], object],
) -> None: ...
