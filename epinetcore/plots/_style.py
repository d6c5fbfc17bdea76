"""What all figures share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.offsetbox import AnchoredText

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
STATES = {
    "S": ("susceptible", BLUE),
    "E": ("latent", ORANGE),
    "I": ("infectious", VERMILION),
    "R": ("recovered", GREEN),
}


def colour(index: int) -> str:
    """Past the palette come black, grey and two of Paul Tol's muted colours."""
    colours = (*PALETTE, "#000000", "#999999", "#882255", "#332288")
    return colours[index % len(colours)]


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


def legend(ax: Axes, location: Any = "best") -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=location, edgecolor="none", framealpha=0.9)
