"""What a reproduction works with: its scale, its data, its figures and its table."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

import epinetcore as enc

T = TypeVar("T")
_STANDARD_ERRORS = 3.5
REFERENCE_NOTE = (
    'The column "Fixed reference" holds values recorded from a separate implementation that is not '
    "part of this package and is not rerun. The tolerances for them are this project's choice."
)


class Claim(NamedTuple):
    """A statement, and the range of values that we take it to mean."""

    text: str
    low: float
    high: float

    def holds(self, value: float, error: float) -> bool:
        reach = _STANDARD_ERRORS * error + 1e-9
        return bool(self.low - reach <= value <= self.high + reach)


def stated(text: str, margin: float = 0) -> Claim:
    """Read a printed number as accurate to its last digit, give or take `margin`."""
    value = float(text.replace(",", ""))
    reach = margin + 0.5 / 10 ** len(text.partition(".")[2])
    return Claim(text, value - reach, value + reach)


def exactly(value: float) -> Claim:
    return Claim(f"{value:,.10g}", value, value)


def within(words: str, low: float, high: float) -> Claim:
    return Claim(f"{words} [{low:,g}, {high:,g}]", low, high)


@dataclass(frozen=True)
class Row:
    """A quantity computed here, beside the values that it is compared with."""

    paper: str
    quantity: str
    published: str = ""
    """What `paper` states, or what follows from a formula in it."""
    ours: float | None = None
    error: float | None = None
    agrees: bool | None = None
    independent: str = ""
    """A fixed value from a separate implementation, which is not in this package and not rerun."""
    matches_independent: bool | None = None
    """Whether `ours` is near that value, within a tolerance that this project chose."""
    skipped: str = ""

    def cells(self) -> list[str]:
        agrees = {True: "yes", False: "NO", None: ""}[self.agrees]
        differs = " (DIFFERS)" if self.matches_independent is False else ""
        return [self.quantity, self.published, self.estimate(), agrees, self.independent + differs]

    def estimate(self) -> str:
        if self.ours is None or math.isnan(self.ours):
            return f"skipped: {self.skipped}" if self.skipped else "none"
        if not self.error or self.error < 1e-6:
            return f"{round(self.ours, 4):z,.10g}"
        digits = max(0, -math.floor(math.log10(self.error / 2)))
        return f"{self.ours:z,.{digits}f} ± {self.error:,.{digits}f}"


class Canvas(Protocol):
    def panels(
        self, name: str, size: tuple[float, float], draw: Callable[[Any], Any], caption: str
    ) -> None: ...
    def animation(self, name: str, make: Callable[[Any], Any]) -> None: ...


@dataclass
class Workbench:
    quick: bool
    data: Path | None
    seed: int
    threads: int | None
    canvas: Canvas
    paper: str = ""
    rows: list[Row] = field(default_factory=list)

    @property
    def run(self) -> dict[str, Any]:
        """The keywords for every simulation."""
        return {"seed": self.seed, "threads": self.threads}

    def scale(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def file(self, description: str, file_name: str) -> Path | None:
        """Find a file in the data folder or up to two folders down, or add a skipped row."""
        patterns = "*", "networks/*", "*/*", "*/*/*"
        found = (sorted(self.data.glob(pattern)) if self.data else [] for pattern in patterns)
        for path in itertools.chain.from_iterable(found):
            if path.name.lower().removesuffix(".gz") == file_name.lower():
                return path
        self.rows.append(Row(self.paper, description, skipped=f"no {file_name} in --data"))
        return None

    def network(self, description: str, file_name: str, **options: Any) -> enc.Graph | None:
        """Read a network from the data folder, or add a skipped row."""
        path = self.file(description, file_name)
        return None if path is None else enc.read_graph(path, **options)

    def compare(
        self,
        quantity: str,
        ours: float,
        error: float = 0,
        paper: Claim | None = None,
        independent: Claim | None = None,
    ) -> None:
        """Add a row that compares a result with the paper and with a fixed reference value."""

        def judged(claim: Claim | None) -> tuple[str, bool | None]:
            return (claim.text, claim.holds(ours, error)) if claim else ("", None)

        published, agrees = judged(paper)
        values = float(ours), float(error)
        self.rows.append(
            Row(self.paper, quantity, published, *values, agrees, *judged(independent))
        )

    def figure(self, name: str, *panels: Callable[[Any], object], columns: int = 0) -> None:
        """Each panel is a function that draws on its axes."""
        columns = columns or len(panels)
        rows = math.ceil(len(panels) / columns)

        def draw(figure: Any) -> None:
            for index, panel in enumerate(panels):
                ax = figure.add_subplot(rows, columns, index + 1)
                ax.spines[["top", "right"]].set_visible(False)
                panel(ax)

        width = {1: 6.4, 2: 5.4}.get(columns, 4.2)
        size = width * columns, 0.8 * width * rows
        caption = f"{self.paper.title()}, {name.replace('_', ' ')}, redrawn with epinetcore."
        self.canvas.panels(f"{self.paper}_{name}.png", size, draw, caption)


def titled(title: str, panel: Callable[..., object], **options: Any) -> Callable[[Any], None]:
    def draw(ax: Any) -> None:
        panel(ax, **options)
        ax.set_title(title, fontsize="medium")

    return draw


def legend(ax: Any) -> None:
    """Put the legend half an inch under the axes, which clears their label at any panel size."""
    from matplotlib.transforms import ScaledTranslation

    below = ax.transAxes + ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=2, frameon=False
    )


def colours() -> tuple[str, ...]:
    from epinetcore.plots import PALETTE

    return PALETTE


def mean_and_error(sample: Any) -> tuple[float, float]:
    return float(np.mean(sample)), float(np.std(sample, ddof=1) / np.sqrt(len(sample)))


def median_and_error(sample: Any) -> tuple[float, float]:
    """The error is half the distance between the order statistics one standard error away."""
    if len(sample) < 4:
        return math.nan, 0
    reach = 0.5 / np.sqrt(len(sample))
    low, middle, high = np.quantile(sample, [0.5 - reach, 0.5, 0.5 + reach])
    return float(middle), float(high - low) / 2
