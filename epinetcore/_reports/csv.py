"""Tables for spreadsheets and R."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from epinetcore._base.files import replacing

if TYPE_CHECKING:
    import pandas as pd


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """As CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = [name for name, kind in frame.dtypes.items() if kind.kind == "O"]
    inert = frame.assign(**{name: frame[name].map(_as_text, na_action="ignore") for name in texts})
    inert = inert.rename(columns=_as_text)
    with replacing(path) as file:
        inert.to_csv(file, index=False, lineterminator="\n")


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
