"""The page of `sweep`."""

from pathlib import Path
from typing import Any

from epinetcore import studies
from epinetcore._base.text import abridged, counted
from epinetcore._reports.page import Report


def sweep_report(result: studies.Sweep, cells: Any, path: Path, network: str) -> Report:
    def place(row: Any) -> str:
        values = ", ".join(f"{name} = {abridged(cells[name][row])}" for name in result._varied)
        return f"{cells.mean_final_size[row]:,.1f} cases" + f" ({values})" * bool(values)

    least, most = cells.mean_final_size.idxmin(), cells.mean_final_size.idxmax()
    settings = result.provenance.settings
    columns = [*result._varied, *(c for c in cells if c.startswith("mean_") and "error" not in c)]
    return Report(
        f"A sweep of {type(result.model).__name__} over {counted(len(cells), 'cell')}",
        str(path),
        [f"The mean epidemic ranges from {place(least)} to {place(most)}."],
        {"Means, with 95% intervals": cells[columns].rename(columns=_heading)},
        [
            f"Each cell has {settings['runs']:,} exact simulations, on "
            f"{counted(settings['graphs'], 'graph')}. Means include the outbreaks that die out at "
            "once. Intervals reflect the variation between graphs, or between runs if there is "
            "one graph. All cells "
            "use common random numbers, so differences between them are more precise than the "
            "intervals suggest."
        ],
        {"The network": network, "The study file": path.read_text("utf-8-sig", "replace")},
        terms={"Cell": "One combination of the parameter values in the study's grid."},
    )


def _heading(column: str) -> str:
    if column.endswith(("_lower", "_upper")):
        return column[-5:]
    return column.replace("_", " ") if column.startswith("mean_") else column
