"""A disease's states as a table and as a flow diagram."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from epinetcore._base import _core
from epinetcore.graph._groups import (
    By,
    for_each_group,
    in_words,
    time_in_words,
)
from epinetcore.models._state import State

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def table_rows(states: dict[str, State]) -> list[list[str]]:
    """The first is the header."""
    rows = [["state", "duration", "infectiousness", "to"]]
    for name, state in states.items():
        duration = "" if state.duration is None else in_words(state.duration, time_in_words)
        level = in_words(state.infectiousness) if state._may_transmit else ""
        to = "(final)" if state.to is None else in_words(state.to, _branches_text)
        rows.append([name, duration, level, to])
    return rows


def flow_diagram(states: dict[str, State], ax: Axes | None, fits_figure: bool = False) -> Axes:
    from epinetcore.plots import diagrams

    boxes, arrows = {"S": diagrams.Box([], False)}, {("S", next(iter(states))): "infection"}
    for name, state in states.items():
        boxes[name] = diagrams.Box(_notes_on(state), state._may_transmit)
        arrows |= {(name, to): _chance_text(state.to, to) for to in state._next_states}
    return diagrams.flow(boxes, arrows, ax, fits_figure)


def _share_text(chance: Any) -> str:
    return chance if isinstance(chance, str) else f"{100 * chance:.4g}%"


def _branches_text(to: Any) -> str:
    if isinstance(to, str):
        return to
    return ", ".join(f"{name} {in_words(chance, _share_text)}" for name, chance in to.items())


def _chance_text(to: Any, name: str) -> str:
    """For an arrow: nothing if it is certain, and otherwise a line for each group."""
    chance = for_each_group(
        to, lambda one: float(one == name) if isinstance(one, str) else one.get(name, 0.0)
    )
    return "" if chance == 1 else "\n".join(_by_line(chance, _share_text))


def _by_line(given: Any, plain_text: Callable[[Any], str]) -> list[str]:
    if not isinstance(given, By):
        return [plain_text(given)]
    entries = {**(given.values or {}), "others": given.default}
    if given.values is None or len(entries) > 4 or any(isinstance(v, By) for v in entries.values()):
        return [f"by {given.attribute}"]
    return [f"{group}: {plain_text(one)}" for group, one in entries.items() if one is not None]


def _notes_on(state: State) -> list[str]:
    def mean_time(text: str) -> str:
        rate = _core.Delay.parse(text, "duration").rate
        return f"{1 / rate:.3g}" if rate else "for ever"

    notes = []
    for title, given, plain_text in [
        ("lasts", state.duration, mean_time),
        ("infectiousness", state.infectiousness or None, "{:.3g}".format),
    ]:
        if given is not None:
            lines = _by_line(given, plain_text)
            notes += [f"{title} {lines[0]}"] if len(lines) == 1 else [title, *lines]
    return notes
