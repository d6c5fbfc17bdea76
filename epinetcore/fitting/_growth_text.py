"""The phases of growth in words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from epinetcore._base.text import time_text

if TYPE_CHECKING:
    import pandas as pd


def period(phase: Any) -> str:
    return f"{time_text(phase.start)} to {time_text(phase.end)}"


def pace(phase: Any, unit: str) -> str:
    """A doubling time only if the counts show that there was growth."""
    if phase.rate_upper < 0:
        return "cases fell"
    if phase.doubling_time_upper == math.inf:
        return "cases did not clearly grow"
    return (
        f"cases doubled every {phase.doubling_time:.3g} {unit}s "
        f"(95%: {phase.doubling_time_lower:.3g} to {phase.doubling_time_upper:.3g})"
    )


def reproduction(phase: Any) -> str:
    return f"{phase.r0:.2f} (95%: {phase.r0_lower:.2f} to {phase.r0_upper:.2f})"


def phase_lines(phases: pd.DataFrame, unit: str) -> list[str]:
    """For a window in which growth slowed."""
    lines = [f"Growth slowed after {time_text(phases.end.iloc[0])}"]
    for phase in phases.itertuples():
        symbol = "R0" if phase.Index == 1 else "R"
        also = f"; {symbol} = {reproduction(phase)}" if "r0" in phases else ""
        lines.append(f"  {period(phase)}: {pace(phase, unit)}{also}")
    return lines
