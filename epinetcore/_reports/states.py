"""Results by state and by group, as means over the runs."""

from typing import Any

import numpy as np

from epinetcore.results import Ensemble, Outbreak


def state_table(result: Outbreak | Ensemble) -> Any:
    import pandas as pd

    if isinstance(result, Outbreak):
        columns = {"entries": result.totals, "peak": result.peaks, "peak_time": result.peak_times}
    else:
        columns = {"entries": result.totals.mean()}
        if result.times is not None and not result._everyone._doubt_about_peaks:
            columns["peak"] = result.peaks.mean()
    return pd.DataFrame(columns, index=columns["entries"].index).rename_axis("state")


def group_table(result: Outbreak | Ensemble) -> Any:
    import pandas as pd

    rows = {}
    for name, group in result.groups.items():
        one: Any = group
        is_one_run = isinstance(result, Outbreak)
        cases = one.final_size if is_one_run else np.mean(one.final_sizes)
        totals = one.totals if is_one_run else one.totals.mean()
        rows[name] = {"people": one.size, "cases": cases, "cases_per_100": 100 * cases / one.size}
        rows[name] |= totals.iloc[1:].add_prefix("total_").to_dict()
    return pd.DataFrame.from_dict(rows, "index").rename_axis("group")
