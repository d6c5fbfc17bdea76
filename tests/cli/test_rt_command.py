import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main

DAYS = pd.date_range("2024-01-01", periods=40, name="date")
RISING = pd.Series(np.round(20 * 1.08 ** np.arange(40)).astype(int), DAYS, name="new cases")


@pytest.fixture
def rt(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, flags=""):
        table.to_csv("c.csv")
        main(["rt", "c.csv", "--serial-interval", "4,2", *flags.split()])
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else " ".join(out.split())

    return run


def means(summary):
    return [row["mean"] for row in summary["windows"]]


def expected(cases, **options):
    return enc.estimate_rt(cases, "4,2", **options)["mean"].tolist()


def test_an_incomplete_tail_is_never_called_a_fall(rt):
    early = (RISING * np.minimum(1, np.arange(40)[::-1] / 8)).round().astype(int)
    text = rt(early, "--out out")
    assert text.startswith("The present trend cannot be told")
    assert "falling" not in text
    assert pd.read_csv("out/rt.csv").incomplete.iloc[-1]
    opening = Path("out/report.html").read_text().split("<h2>")[0]
    assert "look incomplete" in opening
    assert "were falling" not in opening

    assert "cases were rising" in rt(early, "--reporting-delay 4.5,2.3")
    assert "cases were falling" in rt(early, "--reporting-delay 0")


def test_the_noise_is_estimated_when_the_counts_call_for_it(rt):
    noisy = pd.Series(np.random.default_rng(1).negative_binomial(8, 0.02, 40), DAYS, name="cases")
    assert "Poisson noise does not fit" in rt(noisy)
    auto, poisson = rt(noisy, "--json"), rt(noisy, "--noise poisson --json")
    assert (auto["noise"], poisson["noise"]) == ("estimated", "poisson")
    assert auto["windows"][-1]["sd"] > 5 * poisson["windows"][-1]["sd"]
    assert rt(RISING, "--json")["noise"] == "poisson"
    assert rt(RISING, "--noise estimated --json")["noise"] == "estimated"


def test_imported_cases_come_from_a_column_or_from_rows(rt):
    table = pd.DataFrame({"local": RISING, "abroad": np.arange(40) % 3})
    right = expected(table.local, imported=table.abroad)
    assert means(rt(table, "--count local --imported abroad --new-cases --json")) == right
    rows = table.melt(var_name="origin", value_name="cases", ignore_index=False)
    assert means(rt(rows, "--imported origin=abroad --new-cases --json")) == right


def test_weekly_totals(rt):
    totals = pd.Series([40, 90, 170, 300, 280, 410], DAYS[::7], name="new cases")
    assert rt(totals, "--json")["windows"][-1]["date"] == "2024-02-11"
    assert rt(totals, "--week-ending --json")["windows"][-1]["date"] == "2024-02-05"
    undated = totals.reset_index(drop=True).rename_axis("t")
    assert means(rt(undated, "--weekly --json")) == expected(totals)


def test_gaps_are_missing_where_zeros_are_unlikely(rt):
    gappy = RISING.drop(DAYS[[30, 31]])
    assert means(rt(gappy, "--json")) == expected(gappy.reindex(DAYS))
    assert "make zeros unlikely" in rt(gappy)
    zeros = gappy.reindex(DAYS, fill_value=0)
    assert means(rt(gappy, "--gaps zero --noise poisson --json")) == expected(zeros)

    sparse = pd.Series(np.resize([1, 2, 0, 3, 0, 1], 40), DAYS, name="new cases")
    assert means(rt(sparse[sparse > 0], "--noise poisson --json")) == expected(sparse)
    totals = RISING.cumsum().drop(DAYS[[30, 31]]).rename("cumulative cases")
    assert "their cases fall on the next report" in rt(totals)


def test_a_table_of_reports_is_nowcast_first(rt):
    rows = [
        (day, day + pd.Timedelta(days=delay), count // 4)
        for day, count in RISING.items()
        for delay in range(4)
    ]
    reports = pd.DataFrame(rows, columns=["reference_date", "report_date", "count"])
    summary = rt(
        reports.set_index("reference_date"), "--reports --new-cases --as-of 2024-02-05 --json"
    )
    assert means(summary) == expected(enc.nowcast(reports, "2024-02-05"))
    assert "up to 2024-02-05, reported cases were rising" in summary["finding"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--imported 1", "cannot hold both the local and the imported"),
        ("--week-ending", "a week apart"),
        ("--weekly", "one day apart"),
        ("--reports --reporting-delay 3", "--reports goes with none of"),
        ("--reporting-delay soon", "reporting_delay"),
    ],
)
def test_a_mistake_takes_one_line(rt, capsys, flags, message):
    with pytest.raises(SystemExit):
        rt(RISING, flags)
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
