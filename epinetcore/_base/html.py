"""HTML for notebooks and reports. All text goes through `text`, so none of it becomes markup."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_NOTEBOOK_ROWS = 5


def text(value: object) -> str:
    """Jupyter would also take dollars for a formula."""
    plain = str(value).encode(errors="replace").decode()
    return html.escape(plain).replace("$", "<span>$</span>")


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return f"<td>{'yes' if value else 'no'}</td>"
    if isinstance(value, float):
        return f'<td class="number">{value:z,.{"0f" if abs(value) >= 1000 else "4g"}}</td>'
    if isinstance(value, int):
        return f'<td class="number">{value}</td>'
    return f"<td>{text('' if value is None else value).removesuffix(' 00:00:00')}</td>"


def table(frame: pd.DataFrame, most_rows: int) -> str:
    shown = frame.head(most_rows)
    if frame.index.name is not None:
        shown = shown.reset_index()
    head = "".join(
        f"<th{' class=number' * (kind.kind in 'iuf')}>{text(name)}</th>"
        for name, kind in shown.dtypes.items()
    )
    rows = shown.astype(object).where(shown.notna(), None).to_numpy().tolist()
    body = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    rest = f"<p>The first {most_rows} of {len(frame):,} rows.</p>" * (len(frame) > most_rows)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>{rest}"


def notebook_view(summary: str, to_frame: Callable[[], pd.DataFrame] | None) -> str:
    rows = "" if to_frame is None else table(to_frame(), _NOTEBOOK_ROWS)
    # JupyterLab would set it in a proportional font, which breaks the columns.
    return f'<div><pre style="font-family:monospace">{text(summary)}</pre>{rows}</div>'
