import json

import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main
from epinetcore.cli._observed_counts import load_counts

COUNTS = [7, 6, 12, 17, 22, 30, 24, 20, 11, 9, 4, 2]
STUDY = """
cases = "counts.csv"
graph = "erdos-renyi:n=400,mean-degree=6"
model = "sir"
n_initial = 5
simulations = 500
forecast = 3
seed = 1
[parameters]
r0 = "uniform(1,4)"
gamma = 0.5
reporting = "uniform(0.3,0.9)"
start = 2021-02-28
"""


@pytest.fixture
def study(saved):
    rows = [f"{day + 1:02}.03.2021;{count}" for day, count in enumerate(COUNTS)]
    saved("\r\n".join(["\ufeffDate;<b>cases</b>", *rows]), "counts.csv")
    return saved(STUDY, "flu.toml")


def test_the_command_gives_the_fit_of_the_function_with_a_report(study, capsys):
    main(["calibrate", str(study), "--json"])
    summary, folder = json.loads(capsys.readouterr().out), study.with_name("flu-results")
    fit = enc.calibrate(
        pd.Series(COUNTS, pd.date_range("2021-03-01", periods=12)),
        "erdos-renyi:n=400,mean-degree=6",
        "sir",
        {"r0": "uniform(1,4)", "gamma": 0.5, "reporting": "uniform(0.3,0.9)", "start": -1},
        500,
        n_initial=5,
        seed=1,
    )
    assert enc.load(folder / "result.npz").samples.equals(fit.samples)
    assert [row["lower"] for row in summary["estimates"]] == fit.to_frame().lower.tolist()
    assert [row["date"] for row in summary["forecast"]][::2] == ["2021-03-13", "2021-03-15"]
    assert summary["check"]["resembles"]
    page = (folder / "report.html").read_text()
    assert page.count("<img") == 3
    assert "The counts put R0 at" in page
    assert "<b>" not in page


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[parameters]", "[grid]", "outside [parameters], a key"),
        ("gamma = 0.5", "simulations = 600", "must come before the line [parameters]"),
        ('cases = "counts.csv"', "", "cases must be a file"),
        ('"counts.csv"', '"other.csv"', "No such file"),
        ("forecast = 3", 'forecast = "3"', "forecast must be a whole number"),
        ("seed = 1", "read_cases = {colum = 1}", "under [read_cases], a key"),
        ("seed = 1", 'observed = "final size"', "they have no forecast"),
        ("seed = 1", 'observed = {ill = "current I"}', "ill"),
        ('"uniform(1,4)"', "[1, 4]", "one fixed value, or a prior"),
    ],
)
def test_a_mistake_in_the_study_file_takes_one_line(study, old, new, message, capsys):
    study.write_text(STUDY.replace(old, new))
    with pytest.raises(SystemExit):
        main(["calibrate", str(study)])
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("text", "study", "index", "columns"),
    [
        (
            "time;S;I\n0;254;7\n1;201;\n0,5;235;14\n",
            {"observed": {"S": "current S", "I": "current I"}},
            [0, 0.5, 1],
            {"S": [254, 235, 201], "I": [7, 14, -1]},
        ),
        (
            "day,cases\n2,5\n3,1\n9,20\nTotal,26\n",
            {"read_cases": {"uneven": True}},
            [2, 3, 9],
            {"cases": [5, 1, 20]},
        ),
        (
            "ward,size\nA,3\nB,1\nTotal,4\n",
            {"observed": "final size"},
            [0, 1],
            {"size": [3, 1]},
        ),
        (
            "day,place,ill,dead\n1,A,3,0\n2,A,4,1\n1,B,9,9\n2,B,9,9\n",
            {
                "observed": {"ill": "new I", "dead": "new D"},
                "read_cases": {"where": {"place": "A"}},
            },
            [1, 2],
            {"ill": [3, 4], "dead": [0, 1]},
        ),
    ],
)
def test_columns_are_read_at_their_own_times(saved, text, study, index, columns):
    study["cases"] = "counts.csv"
    load_counts(study, saved(text, "counts.csv"))
    assert study["cases"].index.tolist() == index
    assert study["cases"].fillna(-1).to_dict("list") == columns


def test_two_rows_for_one_time_are_refused(saved):
    path = saved("day,ill\n1,3\n2,4\n2,5\n", "counts.csv")
    with pytest.raises(enc.FileFormatError, match="line 4: the time 2 has a second row"):
        load_counts({"cases": "counts.csv", "observed": "current I"}, path)
