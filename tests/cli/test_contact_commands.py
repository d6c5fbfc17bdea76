"""Both programs take timed contacts, and give Python's numbers."""

import io
import json
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest
from reference.timed import contacts_of, random_records

import epinetcore as enc
from epinetcore.cli import main


@pytest.fixture(autouse=True)
def ward(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = contacts_of(random_records(40, 300, 30, seed=2)).to_frame()
    for name in ("start", "end"):
        table[name] = (pd.Timestamp("2024-03-01") + pd.to_timedelta(table[name], "D")).dt.round("s")
    table.to_csv("ward.csv", index=False)
    Path("people.txt").write_text("id,role\n" + "".join(f"{k},nurse\n" for k in range(-3, 40)))
    return enc.read_contacts("ward.csv", weight=True, nodes="people.txt")


def sim(*arguments):
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("flags", "playback"),
    [
        (["--timed"], {}),
        (["--start", "2024-03-20 12:00"], {"start": 19.5}),
        (["--start", "random", "--period", "35"], {"start": "random", "repeat": 35}),
        (["--repeat"], {"repeat": True}),
    ],
)
def test_both_programs_give_pythons_numbers(ward, flags, playback):
    model = enc.SEIR.from_r0(2, ward, 1, 0.2, method="index", repeat=playback.get("repeat"))
    expected = enc.ensemble(ward, model, 30, seed=1, **playback).to_frame()
    flags = [
        "ward.csv",
        "--weighted",
        "--nodes",
        "people.txt",
        *flags,
        "--runs",
        "30",
        "--seed",
        "1",
    ]
    flags += ["--r0", "2", "--r0-method", "index", "--sigma", "1", "--gamma", "0.2"]
    main(["simulate", *flags, "--out", "out"])
    for text in Path("out/runs.csv").read_text(), sim(*flags).stdout:
        table = pd.read_csv(io.StringIO(text), dtype=str).map(lambda cell: json.loads(cell.lower()))
        assert table.astype({"cut_short": bool}).to_dict() == expected.to_dict()
    assert json.loads(sim(*flags, "--json").stdout)["graph"]["fingerprint"] == ward.fingerprint
    assert ("cut " in Path("out/report.html").read_text()) == expected.cut_short.any()


def test_growth_says_whether_timing_matters(ward, capsys):
    main(
        ["graph", "ward.csv", "--timed", "--weighted", "--nodes", "people.txt", "--write", "w.npz"]
    )
    main(
        [
            "growth",
            "w.npz",
            "--r0",
            "2",
            "--gamma",
            "1",
            "--runs",
            "640",
            "--seed",
            "1",
            "--out",
            "out",
        ]
    )
    assert "Does timing matter?" in capsys.readouterr().out
    expected = enc.timing_study(ward, enc.SIR.from_r0(2, ward, 1), 640, seed=1)
    summary = json.loads(Path("out/summary.json").read_text())
    assert summary["timing"]["size_ratio"] == expected.size_ratio
    assert Path("out/report.html").read_text().count("<img") == 4


def test_a_study_file_names_contacts(ward):
    lines = [
        'contacts = "ward.csv"',
        'model = "sir"',
        'start = "random"',
        "repeat = 35",
        "runs = 20",
    ]
    lines += ["[read]", "weight = true", 'nodes = "people.txt"', "[grid]", "tau = [0.1, 1]"]
    Path("study.toml").write_text("\n".join(lines))
    main(["sweep", "study.toml", "--seed", "1"])
    expected = enc.sweep(ward, "sir", {"tau": [0.1, 1]}, 20, seed=1, start="random", repeat=35)
    assert (
        pd.read_csv("study-results/runs.csv").final_size.tolist()
        == expected.final_sizes.ravel().tolist()
    )


def test_inspect_shows_the_columns_of_times(capsys):
    main(["inspect", "ward.csv", "--timed"])
    assert "when the contact ends" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["torus:side=5,dim=2", "--timed"], "is a spec"),
        (["ward.csv", "--timed", "--mutual"], "not for timed contacts"),
        (["ward.csv", "--start", "soon"], "start must be"),
        (["ward.csv", "--period", "7"], "cannot be repeated every 7"),
    ],
)
def test_both_programs_name_a_mistake(flags, message, capsys):
    with pytest.raises(SystemExit):
        main(["simulate", *flags, "--tau", "1"])
    assert message in capsys.readouterr().err
    assert message in sim(*flags, "--tau", "1").stderr
