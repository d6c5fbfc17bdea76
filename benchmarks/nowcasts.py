"""How good nowcasts are, on real reports and on simulated ones. This one measures no time.

The real ones are found through EPINETCORE_TEST_DATA. `python -m benchmarks.nowcasts` redraws the
manual's figure of the HUS outbreak.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import epinetcore as enc
from benchmarks import harness

OUTBREAKS = 60
LAST = 7
HUS_DAY = "2011-06-02"
_DAYS = np.arange(100)
# The expected cases by date, the mean delay, and the keywords of `_simulated`.
SCENARIOS = {
    "100 a day": (np.full(100, 100), 5, {}),
    "2 a day": (np.full(100, 2), 5, {}),
    "Doubling every 6 days, on day 40": (2 * 2 ** (_DAYS[:40] / 6), 5, {}),
    "Ten days past a peak of 60": (60 * np.exp(-(((_DAYS[:40] - 29) / 10) ** 2)), 6, {}),
    "200 a day, no reports at weekends": (np.full(100, 200), 3, {"weekends_off": True}),
    "50 a day in clusters, with backlogs": (np.full(100, 50), 5, {"size": 2, "backlogs": 0.6}),
    "50 a day, a tenth withdrawn again": (np.full(100, 50), 4, {"withdrawn": 0.1}),
    "50 a day for 10 days, delays of about 9": (np.full(10, 50), 9, {}),
    "Weekly, in waves": (100 + 80 * np.sin(_DAYS[:60] / 4), 2, {"step": 7, "size": 30}),
}


def _simulated(
    means: np.ndarray,
    mean_delay: float,
    seed: int,
    *,
    size: float = 1e9,
    backlogs: float = 0,
    withdrawn: float = 0,
    weekends_off: bool = False,
    step: int = 1,
) -> tuple[pd.DataFrame, pd.Timestamp]:
    """All the reports that will ever come, and the last date."""
    rng = np.random.default_rng(seed)
    dates = np.repeat(np.arange(len(means)), rng.negative_binomial(size, size / (size + means)))
    reported = dates + rng.gamma(2, mean_delay / 2, len(dates)).astype(int)
    is_held_up = rng.random(len(dates)) < backlogs * rng.random(reported.max() + 1)[reported]
    reported += is_held_up * rng.integers(1, 4, len(dates))
    if weekends_off:
        reported += np.array([0, 0, 0, 0, 0, 2, 1])[(reported + seed) % 7]
    mistaken = rng.random(len(dates)) < withdrawn
    reported = np.append(reported, reported[mistaken] + rng.geometric(0.25, mistaken.sum()))
    counts = np.append(np.ones_like(dates), -np.ones_like(dates[mistaken]))
    dates, first = np.append(dates, dates[mistaken]), np.datetime64("2024-01-01")
    columns = {"reference_date": first + step * dates, "report_date": first + step * reported}
    return pd.DataFrame(columns | {"count": counts}), pd.Timestamp(first + step * (len(means) - 1))


def _scored(reports: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    nowcast = enc.nowcast(reports, day)
    table, total = nowcast.to_frame().tail(LAST), nowcast.total(LAST)
    truth = reports.groupby("reference_date")["count"].sum().reindex(table.index, fill_value=0)
    scores = {
        "held": truth.between(table.lower, table.upper),
        "total_held": total.lower <= truth.sum() <= total.upper,
        "error": (table["mean"] - truth).abs(),
        "uncorrected": (table.reported - truth).abs(),
    }
    return pd.DataFrame(scores).assign(day=day)


def _row(name: str, scores: pd.DataFrame) -> None:
    error = scores.error.sum() / scores.uncorrected.sum()
    shares = [f"{scores[column].mean():.1%}" for column in ("held", "total_held")]
    harness.row(name, len(scores) // LAST, *shares, f"{error:.3f}")


def _read(name: str) -> pd.DataFrame:
    return enc.read_reports(Path(os.environ["EPINETCORE_TEST_DATA"], "cases/delays", name))


def _real_scores() -> Iterator[tuple[str, pd.DataFrame]]:
    germany = _read("germany_covid19_hosp.csv.gz")
    # From eight weeks after the first date, to the last date that has all of its 40 days.
    days = pd.date_range("2021-06-01", "2022-06-29")
    scores = pd.concat([_scored(germany, day) for day in days])
    yield "Germany, 1 June 2021 to 29 June 2022", scores
    for half in np.array_split(days, 2):
        yield f"Germany, {half[0].date()} to {half[-1].date()}", scores[scores.day.isin(half)]
    runs = [scores[scores.day.isin(days[first : first + 100])] for first in range(len(days) - 99)]
    yield "Germany, the 100 days with the least coverage", min(runs, key=lambda s: s.held.mean())
    yield "Germany, the 100 days with the most coverage", max(runs, key=lambda s: s.held.mean())
    worst = max(runs, key=lambda s: s.error.sum() / s.uncorrected.sum())
    yield f"Germany, the 100 days with the most error, from {worst.day.min().date()}", worst
    hus = _read("hus_o104_2011.csv")
    days = pd.date_range("2011-05-27", "2011-06-15")
    yield "HUS, 27 May to 15 June 2011", pd.concat([_scored(hus, day) for day in days])


def _heading(title: str) -> None:
    columns = "Nowcasts", "95% intervals held", "For the total", "Error against uncorrected"
    harness.table(f"{title}, over the last {LAST} dates", "Reports", *columns)


def real() -> None:
    if "EPINETCORE_TEST_DATA" not in os.environ:
        print("\nNowcasts of real reports need EPINETCORE_TEST_DATA.")
        return
    _heading("Nowcasts of real reports")
    for name, scores in _real_scores():
        _row(name, scores)


def simulated() -> None:
    _heading("Nowcasts of simulated reports")
    for name, (means, mean_delay, options) in SCENARIOS.items():
        tables = (_simulated(means, mean_delay, seed, **options) for seed in range(OUTBREAKS))
        _row(name, pd.concat([_scored(*table) for table in tables]))


def nowcasts() -> None:
    real()
    simulated()


def draw_hus(path: Path) -> None:
    reports = _read("hus_o104_2011.csv")
    nowcast = enc.nowcast(reports, HUS_DAY)
    eventual = reports.groupby("reference_date")["count"].sum()[:HUS_DAY]
    ax = Figure(figsize=(6.4, 4), layout="constrained").subplots()
    ax.plot(eventual, "o", color="black", markersize=3, zorder=3, label="in the end")
    nowcast.plot(ax).set(xlabel="date of admission to hospital")
    ax.figure.savefig(path, dpi=110)
    print(nowcast, f"In the end there were {eventual.sum()}.", sep="\n")


if __name__ == "__main__":
    draw_hus(Path(__file__).parents[1] / "docs/figures/nowcast-hus.png")
