"""The TOML file that describes a disease."""

from __future__ import annotations

from typing import Any

from epinetcore._base.arguments import real
from epinetcore._base.files import as_path
from epinetcore._base.text import shown
from epinetcore._base.types import PathLike
from epinetcore.io._files.opening import reading
from epinetcore.io._files.toml import parsed_toml
from epinetcore.models import Disease


def read_disease(path: PathLike, *, tau: float | None = None) -> Disease:
    r"""Read a disease from a TOML file.

    The file has `tau`, and a table under `states` for each state, with the arguments of `State`. A
    `By` is a table with the keys `by`, `values` and `default`.

    Parameters
    ----------
    path : PathLike
        The file.
    tau : float, optional
        The rate of transmission, in place of the file's. With it, the file need not have one.

    Returns
    -------
    Disease
        The disease.

    Raises
    ------
    FileFormatError
        If the file is not TOML, or does not describe a disease.

    Examples
    --------
    >>> from pathlib import Path
    >>> import epinetcore as enc
    >>> lines = ["tau = 0.1", "[states.I]", "duration = 4", 'to = "R"', "infectiousness = 1"]
    >>> _ = Path("flu.toml").write_text("\n".join(lines))
    >>> enc.read_disease("flu.toml").states["I"]
    State('fixed(4.0)', to='R', infectiousness=1.0)
    """
    given = {} if tau is None else {"tau": real("tau", tau)}
    with reading(as_path(path)) as source:
        return disease_from(parsed_toml(source.text()) | given)


def disease_from(description: dict[str, Any]) -> Disease:
    _require_plain("the disease", description)
    try:
        return Disease._from_description(description)
    except TypeError as error:
        raise ValueError(str(error)) from None


def _require_plain(name: str, value: Any) -> None:
    if isinstance(value, dict):
        for key, item in value.items():
            _require_plain(key, item)
    elif isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{name} must be a number, text or a table, got {shown(value)}")
