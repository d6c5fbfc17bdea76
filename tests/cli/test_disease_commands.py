"""Both programs take the same disease files and flags, and give the same numbers."""

import io
import json
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest
from reference.diseases import COVID, COVID_FILE, TESTS, town

import epinetcore as enc
from epinetcore.cli import main

TOWN = town()
SHARED = ["ties.csv", "--nodes", "people.csv", "--layer", "setting", "--disease", "covid.toml"]
SHARED += ["--seed", "3", "--n-initial", "5"]
FLAGS = [
    "--r0",
    "2.5",
    "--testing",
    "on=I,share=0.6,delay=1,isolation=10",
    "--testing",
    "every=7,isolation=gamma(mean=5,sd=1),detects=P/I,layers=work",
    "--tracing",
    "share=0.5,quarantine=7,along=home/work",
    "--change",
    "time=9,factor=0.5,layer=work,among=age:old",
    "--vaccination",
    "coverage=0.5,among=age:old,start=5,per-day=3,efficacy=0.9",
    "--vaccination",
    "coverage=0.1,leaky=true,efficacy=0.5",
]
MEASURES = [
    TESTS,
    enc.Testing(every=7, isolation="5,1", detects=["P", "I"], layers="work"),
    enc.Tracing(0.5, quarantine=7, along=["home", "work"]),
    enc.Change(time=9, factor={"work": 0.5}, among={"age": "old"}),
    enc.Vaccination(0.5, among={"age": "old"}, start=5, per_day=3, efficacy=0.9),
    enc.Vaccination(0.1, leaky=True, efficacy=0.5),
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ties = [(*pair, name) for name in TOWN.layers for pair in TOWN.layer(name).edges().tolist()]
    pd.DataFrame(ties, columns=["from", "to", "setting"]).to_csv("ties.csv", index=False)
    TOWN.attributes.to_csv("people.csv")
    Path("covid.toml").write_text(COVID_FILE)


def sim(*arguments):
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)


def number_or_text(cell):
    """Older versions of pandas round the last digit."""
    return json.loads(cell) if str(cell)[0].isdigit() else cell


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str).map(number_or_text)


def test_both_programs_give_pythons_numbers():
    shared = {"seed": 3, "n_initial": 5, "interventions": MEASURES}
    disease = COVID.from_r0(2.5, TOWN)
    many = enc.ensemble(TOWN, disease, 20, times=[0, 30], **shared)
    main(["simulate", *SHARED, *FLAGS, "--runs", "20", "--out", "out"])
    for text in Path("out/runs.csv").read_text(), sim(*SHARED, *FLAGS, "--runs", "20").stdout:
        pd.testing.assert_frame_equal(
            table(text), many.to_frame(), check_dtype=False, check_exact=True
        )
    curves = sim(*SHARED, *FLAGS, "--runs", "20", "--times", "0,30", "--json").stdout
    assert json.loads(curves)["rows"] == many.to_frame("curves").to_dict("records")

    events = table(sim(*SHARED, *FLAGS, "--report", "events").stdout)
    stays = enc.simulate(TOWN, disease, **shared).stays().replace({"state": {"E": "infection"}})
    assert sorted(zip(events.t, events.node, events.event, strict=True)) == sorted(
        zip(stays.start, stays.node, stays.state, strict=True)
    )


def test_the_report_gives_deaths_averted_with_their_cost_by_state_and_group(capsys):
    more = ["--runs", "200", "--averted", "--state", "H", "--by", "age", "--out", "out"]
    main(["simulate", *SHARED, *FLAGS, *more])
    assert "Entries to H averted" in capsys.readouterr().out
    summary, page = (
        json.loads(Path("out/summary.json").read_text()),
        Path("out/report.html").read_text(),
    )
    assert [row["total_H"] > 0 for row in summary["groups"]] == [True, False]
    assert {row["cost"] for row in summary["per_cost"]} >= {"tests", "quarantine_days"}
    for words in (
        "entries to H per outbreak",
        "quarantine days",
        "Means by group",
        "course of the disease",
    ):
        assert words in page


def test_a_study_file_names_a_disease():
    lines = ['graph = "ties.csv"', 'disease = "covid.toml"', "runs = 5", "[read]"]
    lines += [
        'nodes = "people.csv"',
        'layer = "setting"',
        "[grid]",
        "r0 = 2",
        "I.duration = [2, 6]",
    ]
    lines += ["change.time = 5", "change.factor = 0", 'change.among = ["age:old", "age:young"]']
    Path("study.toml").write_text("\n".join(lines))
    main(["sweep", "study.toml", "--seed", "1"])
    assert pd.read_csv("study-results/cells.csv").mean_total_E.gt(0).tolist() == [True] * 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("duration = 2", "duration = two", "line 9"),
        ("duration = 2", "duration = 2\nduration = 3", "line 10"),
        ('to = "I"', 'to = "I', "line 10"),
        ("[states.P]", "[states.E]", "line 8"),
        ("young", "65+", "in quotes"),
        ("D = 0.2", "D = 0.3", "branches of state H must sum to 1"),
        ('to = "I"', 'to = "J"', "state I cannot be reached"),
        ('to.values.young = "R"', "", "no entry for those whose age is 'young'"),
        ("tau = 0.05", "tau = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_both_programs_name_a_mistake_in_the_file(old, new, message, capsys):
    Path("covid.toml").write_text(COVID_FILE.replace(old, new))
    with pytest.raises(SystemExit):
        main(["simulate", *SHARED])
    for said in capsys.readouterr().err, sim(*SHARED).stderr:
        assert message in said
        assert said.count("\n") == 1


def test_names_in_any_spelling_read_alike():
    state = "{ duration = { 1 = 0.5, 2 = 0.5 }, to = 'é2', infectiousness = 1 }"
    text = '\ufefftau = +1_0\r\nstates = { "\\u00e9,\\"" = ' + state + " }"
    Path("covid.toml").write_text(text, encoding="utf-8")
    expected = enc.ensemble(TOWN, enc.read_disease("covid.toml"), 2, seed=3, n_initial=5).to_frame()
    assert table(sim(*SHARED, "--runs", "2").stdout).equals(expected)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--gamma", "1"], "--disease takes --tau, --r0"),
        (["--model", "sir"], "--model or --disease"),
        (["--testing", "on=I,isolate=3"], "got 'isolate'"),
        (["--testing", "on=I"], "needs isolation"),
        (["--tracing", "quarantine=3"], "needs testing"),
        (["--vaccination", "coverage=1,among=old"], "as in age:65+"),
        (["--vaccination", "start=3"], "coverage"),
    ],
)
def test_both_programs_name_a_mistake_in_the_flags(flags, message, capsys):
    with pytest.raises(SystemExit):
        main(["simulate", *SHARED, *flags])
    assert message in capsys.readouterr().err
    assert message in sim(*SHARED, *flags).stderr
