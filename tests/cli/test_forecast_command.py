import json
from pathlib import Path

import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main

COUNTS = [12, 20, 35, 51, 80, 96, 130, 122, 141, 118, 104, 90, 71, 66, 58, 49]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, start, freq in (
        ("weeks", "2023-08-05", "7D"),
        ("sundays", "2023-08-06", "7D"),
        ("days", "2023-08-05", "D"),
    ):
        dates = pd.date_range(start, periods=len(COUNTS), freq=freq)
        pd.DataFrame({"date": dates, "cases": COUNTS}).to_csv(f"{name}.csv", index=False)

    def run(line):
        main(["forecast", *line.split()])
        out, err = capsys.readouterr()
        assert err == ""
        return json.loads(out) if "--json" in line else " ".join(out.split())

    return run


def test_it_prints_and_saves_the_forecast_of_the_library(run):
    text = run("weeks.csv --out out --hubverse --location 06")
    ahead = enc.forecast(enc.read_cases("weeks.csv"), 4)
    assert " ".join(str(ahead).split()) in text
    assert "In forecasts from 13 earlier times" in text
    saved = pd.read_csv("out/forecast.csv", index_col="date")
    assert saved.to_numpy() == pytest.approx(ahead.to_frame().to_numpy())
    assert str(enc.load("out/result.npz")) == str(ahead)
    hub = pd.read_csv("out/hubverse.csv", dtype={"location": str})
    assert hub.to_dict("records") == ahead.to_hubverse("06").to_dict("records")
    page = Path("out/report.html").read_text()
    assert "Expect about" in page
    assert page.count("<img") == 2


def test_daily_counts_get_two_weeks_unless_told(run):
    summary = run("days.csv --json")
    assert [row["date"] for row in summary["forecast"]][::13] == ["2023-08-21", "2023-09-03"]
    assert summary["backtest"][-1]["coverage"] is None
    assert len(run("days.csv --steps 3 --json")["forecast"]) == 3


def test_a_very_short_series_gets_a_caution_and_no_track_record(run):
    Path("short.csv").write_text("date,cases\n2023-08-05,4\n2023-08-06,9\n")
    text = run("short.csv --new-cases --out out")
    assert "Caution: There are only 2 counts" in text
    assert "too short to show" in text
    assert "There are only 2 counts" in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("weeks.csv --steps 0", "--steps"),
        ("weeks.csv --hubverse", "needs --out"),
        ("weeks.csv --location 06", "--location needs --hubverse"),
        ("sundays.csv --hubverse --out out", "--week-dates"),
        ("weeks.csv --hubverse --out out --reference-date soon", "must be a date"),
    ],
)
def test_mistakes_get_one_line_and_leave_no_files(run, capsys, line, message):
    with pytest.raises(SystemExit):
        run(line)
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1
    assert not Path("out").exists()
