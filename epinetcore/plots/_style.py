"""What all figures share."""

import datetime
import itertools
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.offsetbox import AnchoredText
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY = "#666666"
_USUAL_STATES = {"S": BLUE, "E": ORANGE, "I": VERMILION, "R": GREEN, "immune": "#999999"}


def colour(index: int) -> str:
    """Past the palette come black, grey and two of Paul Tol's muted colours."""
    colours = (*PALETTE, "#000000", "#999999", "#882255", "#332288")
    return colours[index % len(colours)]


def state_colours(states: list[str]) -> dict[str, str]:
    """The usual states keep their colours, and the others take those that are left."""
    usual = {state: _USUAL_STATES[state] for state in states if state in _USUAL_STATES}
    free = itertools.cycle(c for c in map(colour, range(10)) if c not in usual.values())
    return {state: usual.get(state) or next(free) for state in states}


def note(ax: Axes, text: str, corner: str = "upper right") -> None:
    """A remark inside the axes, in the manner of a legend."""
    ax.add_artist(AnchoredText(text, corner, frameon=False, prop={"color": GREY}))


def axes(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(text: object) -> str:
    """Users' text, kept from being read as a formula or, in a legend, as hidden."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def note_if_empty(ax: Axes, message: str) -> None:
    if not ax.has_data():
        ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", color=GREY)
        ax.set(xticks=[], yticks=[])


def date_ticks(ax: Axes, zone: datetime.tzinfo | None = None) -> None:
    locator = dates.AutoDateLocator(zone, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]


def whole_ticks(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def legend(ax: Axes) -> None:
    """Under the axes, where it covers neither the data nor a title."""
    labels = ax.get_legend_handles_labels()[1]
    if labels:
        figure: Any = ax.figure
        letters_to_a_row = 13 * ax.get_position().width * figure.bbox.width / figure.dpi
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + ScaledTranslation(0, -0.5, figure.dpi_scale_trans),
            ncols=_columns_that_fit(labels, letters_to_a_row),
            frameon=False,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.5,
        )


def _columns_that_fit(labels: list[str], letters_to_a_row: float) -> int:
    lengths = np.array([len(label.replace("$", "")) + 4 for label in labels])
    for count in range(len(labels), 1, -1):
        if sum(column.max() for column in np.array_split(lengths, count)) <= letters_to_a_row:
            return count
    return 1
