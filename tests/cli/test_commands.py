import json
import subprocess
import sysconfig

import numpy as np
import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main

TORUS = "torus:side=100,dim=2"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        main(line.split())
        out, err = capsys.readouterr()
        assert err == ""
        return json.loads(out) if "--json" in line else out

    return run


def test_growth_says_what_it_found_and_saves_it(run, tmp_path):
    text = run(f"growth {TORUS} --runs 200 --seed 1 --out out/deep")
    assert "10,000 nodes and 20,000 edges" in text
    assert "R0 is not meaningful" in " ".join(text.split())

    folder = tmp_path / "out/deep"
    study = enc.growth_study(enc.graphs.torus(100, 2), runs=200, seed=1)
    table = pd.read_csv(folder / "epidemics.csv").groupby("graph").a
    assert table.get_group("network").tolist() == pytest.approx(study.a)
    assert table.get_group("configuration twin").tolist() == pytest.approx(study.twin.a)
    assert json.loads((folder / "summary.json").read_text())["verdict"] == "sub-exponential"
    assert json.loads((folder / "summary.json").read_text())["finding"] == "fades"
    assert text.startswith("Finding: growth fades")
    assert text.endswith("Open out/deep/report.html to read the report.\n")
    for name in ("growth_curves", "r_a_cloud", "a_boxplot"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_growth_with_nothing_to_fit(run):
    summary = run(f"growth {TORUS} --p 0.01 --runs 50 --json --out out")
    assert (summary["verdict"], summary["median_a"]) == ("undetermined", None)


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--tau 2", enc.SIR(2, 1)),
        ("--r0 2 --gamma 3", enc.SIR(6, 3)),
        ("--model si --tau 2", enc.SI(2)),
        ("--p 0.6", enc.ReedFrost(0.6)),
        ("--p 0.3 --recovery 0.2", enc.DiscreteSIR(0.3, 0.2)),
        ("--model max-bound", enc.MaxBound(3)),
    ],
)
def test_simulate_gives_the_numbers_of_the_library(run, flags, model):
    summary = run(f"simulate {TORUS} {flags} --seed 3 --run 2 --immune 4,5 --t-max 9 --json")
    one = enc.simulate(enc.graphs.torus(100, 2), model, seed=3, run=2, immune=[4, 5], t_max=9)
    assert (summary["final_size"], summary["duration"]) == (one.final_size, one.duration)


def test_an_ensemble_is_saved_in_long_form(run, tmp_path):
    run(f"simulate {TORUS} --p 1 --runs 2 --times 0:0.3:0.1 --out out")
    curves = pd.read_csv(tmp_path / "out/curves.csv")
    assert curves.t.tolist() == pytest.approx([0, 0.1, 0.2, 0.3] * 2)
    assert pd.read_csv(tmp_path / "out/runs.csv").final_size.tolist() == [10_000] * 2


def test_labels_stay_text_in_a_spreadsheet(run, saved, tmp_path):
    saved("=1+1\tb\nb\t@c\n")
    run("simulate graph.txt --p 1 --initial-infected b --out out")
    assert pd.read_csv(tmp_path / "out/cases.csv").node.tolist() == ["b", "'=1+1", "'@c"]


def test_graph_builds_summarises_and_writes(run):
    built = run("graph erdos-renyi:n=300,mean-degree=1 --write g.csv.gz --json")
    read = run("graph g.csv.gz --json")
    assert built["n_isolated"] > 0
    for key in ("fingerprint", "n_isolated", "n_components", "largest_component"):
        assert read[key] == built[key]


def test_threshold_on_fresh_graphs(run, tmp_path):
    spec = "lattice-like:n=400,degree=poisson(10)"
    summary = run(f"threshold {spec} --r0 0.5,3 --p 0:0.1:0.1,1 --runs 200 --seed 1 --json --out o")
    study = enc.threshold_study(spec, [0.5, 3], [0, 0.1, 1], 200, seed=1)
    assert [cell["probability"] for cell in summary["cells"]] == [None] * 3 + [
        *study.probability[1]
    ]
    saved = pd.read_csv(tmp_path / "o/final_sizes.csv")
    assert saved.final_size.tolist() == study.final_sizes.ravel().tolist()


def test_analyze_reads_degrees(run, saved, tmp_path):
    saved("Degree\r\n" + "6\r\n" * 300, "degrees.csv")
    summary = run("analyze --degrees degrees.csv --p 0.1 --r0 2 --seed 1 --json --out out")
    assert summary["final_size"] == enc.analyze([6] * 300, 0.1, 2, seed=1).outbreak.final_size
    assert pd.read_csv(tmp_path / "out/curves.csv").incidence.sum() == summary["final_size"]


def test_fit_and_rt(run, saved, tmp_path):
    means = 3 * np.exp(0.25 * np.minimum(np.arange(36), 20))
    cases = pd.Series(
        np.random.default_rng(1).poisson(means), pd.date_range("2020-03-01", periods=36)
    )
    saved(cases.rename_axis("date").rename("cases").to_csv(), "cases.csv")

    summary = run("fit cases.csv --forecast 2 --generation-time 4,2 --json --out out")
    assert summary["a"] == enc.fit_growth(cases).a
    assert summary["slowdown"]["time"] == "2020-03-21"
    assert (tmp_path / "out/fit.png").exists()
    fit = enc.fit_growth(cases, correlated=True)
    assert summary["a_interval"] == list(fit.interval("a"))
    assert summary["r0"] == summary["phases"][0]["r0"] == pytest.approx(1.25**4, rel=0.05)
    ahead = pd.read_csv(tmp_path / "out/forecast.csv", index_col="date")
    assert (ahead.index[0], *ahead) == ("2020-04-06", "mean", "lower", "upper")
    assert ahead.upper.tolist() == pytest.approx(enc.forecast(cases, 2).to_frame().upper.tolist())
    opening, _ = (tmp_path / "out/report.html").read_text().split("<h2>", 1)
    assert "From 2020-03-01 to 2020-03-21, growth was exponential" in opening
    assert "window: 2020-03-01 to 2020-03-20" in run("fit cases.csv --end 2020-03-20")

    saved("day,probability\n1,0.25\n3,0.75\n", "si.csv")
    windows = run("rt cases.csv --serial-table si.csv --json --out out")["windows"]
    assert [row["mean"] for row in windows] == enc.estimate_rt(cases, [0, 0.25, 0, 0.75])[
        "mean"
    ].tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("growth missing.txt", "missing.txt: No such file"),
        ("growth .", "Is a directory"),
        ("growth graph.txt", "graph.txt, line 2: expected two node ids"),
        ("analyze --degrees graph.txt --n 5 --p 0 --r0 2", "not both"),
        (f"threshold {TORUS} --r0 9", "r0 must be 0 or more and below 3"),
        ("rt graph.txt", "give either --serial-interval"),
        ("fit graph.txt --where Ohio", "COLUMN=VALUE"),
        ("growth toris:side=3", "family must be one of"),
        (f"growth {TORUS} --runs many", "not a valid integer"),
        (f"growth {TORUS} --mutual", "--mutual is for reading a file"),
        (f"growth {TORUS} --out graph.txt/sub", "Not a directory"),
        (f"simulate {TORUS}", "choose a model"),
        (f"simulate {TORUS} --tau -1", "tau must be a finite rate"),
        (f"simulate {TORUS} --tau 1 --p 1", "no model takes --tau, --p together"),
        (f"simulate {TORUS} --model si", "needs --tau"),
        (f"simulate {TORUS} --p 1 --initial-infected x", "names 'x'"),
        (f"simulate {TORUS} --p 1 --runs 2 --times 0:1:0", "START:STOP:STEP"),
        (f"graph {TORUS} --write g.graphml", "written as edge lists"),
    ],
)
def test_a_mistake_is_one_line_and_a_failure(run, saved, capsys, line, message):
    saved("1 2\n3\n")
    with pytest.raises(SystemExit) as stopped:
        run(line)
    out, err = capsys.readouterr()
    assert stopped.value.code != 0
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("Bo,0\nCy,1.5\n", None),
        ("Risk by person\n\nage;Susceptibility;Name;\n31;0;Bo;\n8;1,5;Cy;\nSource: survey\n", None),
        ("factor,person\n0,Bo\n1.5,Cy\n", None),
        ("# by person\nBo 0\nCy 1.5\nTotal 1.5\n", None),
        (",id,f,remark\n0,Bo,0,ill\n1,Cy,1.5,\n", None),
        ("id,f\nBo,0\nCy,50%\n", "line 3: expected a number, got '50%'"),
        ("Cy,NA\nBo,0\n", "line 1: 'Cy' needs a factor"),
        ("Bo,0\nCyy,1\n", "line 2: 'Cyy' is not a node"),
        ("Bo,0\nBo,1\n", "line 2: 'Bo' came before"),
        ("id,age,f\nBo,31,0\n", "or one called susceptibility"),
    ],
)
def test_factors_per_node_from_a_file(run, saved, capsys, content, problem):
    saved("Al Bo\nAl Cy\n")
    saved(content, "f.csv")
    line = (
        "simulate graph.txt --model si --tau 1 --initial-infected Al --susceptibility f.csv --out o"
    )
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    alone = subprocess.run(
        [program, *line.split()[1:-2], "--seed=1"], capture_output=True, text=True
    )
    assert (problem or "") in alone.stderr
    if problem is None:
        assert alone.stdout.splitlines()[1].split(",")[1] == "2"
        run(line)
        assert enc.load("o/result.npz").provenance.settings["susceptibility"].tolist() == [
            1,
            0,
            1.5,
        ]
    else:
        with pytest.raises(SystemExit):
            run(line)
        assert problem in capsys.readouterr().err


@pytest.mark.parametrize("header", ["factor,person", "Factor;patient", "susceptibility\tid"])
def test_factors_that_look_like_labels_go_by_the_header(run, saved, header):
    mark = header.strip("abcdefghijklmnopqrstuvwxyzF")
    saved("0 1\n0 2\n0 3\n")
    saved(f"{header}\n0{mark}2\n1{mark}3\n", "f.csv")
    flags = "graph.txt --model si --tau 1 --initial-infected 0 --susceptibility f.csv --seed 1"
    assert run(f"simulate {flags} --json")["final_size"] == 3
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    events = subprocess.check_output([program, *flags.split(), "--report", "events"], text=True)
    assert {line.split(",")[3] for line in events.splitlines()[1:]} == {"0", "1", "3"}


@pytest.mark.parametrize("form", ["4,2", "gamma(mean=4,sd=2)", '{"mean":4,"sd":2}'])
def test_a_distribution_has_the_same_forms_in_every_flag(run, saved, form):
    saved(
        "day,new cases\n" + "".join(f"{day},{10 + day + day % 3 * 4}\n" for day in range(20)),
        "c.csv",
    )
    model = run(f"simulate {TORUS} --tau 0.01 --infectious-period {form} --json")["model"]
    assert model["infectious_period"] == "gamma(mean=4,sd=2)"
    expected = enc.estimate_rt(enc.read_cases("c.csv"), {"mean": 4, "sd": 2})["mean"].tolist()
    windows = run(f"rt c.csv --serial-interval {form} --json")["windows"]
    assert [row["mean"] for row in windows] == expected


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("edges.txt", "graph edges.txt --out ."),
        ("g.csv", "graph g.csv --write g.csv"),
        ("g.csv", "graph g.csv --write link.csv"),
        ("cases.csv", "simulate cases.csv --p 1 --out ."),
        ("result.npz", "simulate result.npz --p 1 --out ."),
    ],
)
def test_no_command_writes_over_its_input(run, tmp_path, capsys, name, line):
    if name.endswith(".npz"):
        enc.graphs.torus(3).save(name)
    else:
        (tmp_path / name).write_text("# a remark\n1,2\n2,3\n")
    (tmp_path / "link.csv").symlink_to(name)
    before = (tmp_path / name).read_bytes()
    with pytest.raises(SystemExit):
        run(line)
    assert "will not write over it" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before


def test_advice_names_the_flag_and_works_when_followed(run, saved, capsys):
    saved("date,new cases\n01/02/2020,3\n01/03/2020,1\n01/04/2020,5\n", "c.csv")
    with pytest.raises(SystemExit):
        run("rt c.csv --serial-interval 2 --window 1")
    assert "(as flags: --dayfirst/--monthfirst)" in capsys.readouterr().err
    assert "2020-01-02 to 2020-01-04" in run("rt c.csv --serial-interval 2 --window 1 --monthfirst")


def test_inspect_accounts_for_the_rows_and_columns_of_a_network(run, saved):
    saved("Ward contacts\nsource,target,room\nAl,Bo,a\nBo,Cy,b\nsource,target,room\nCy,Di,a\n")
    text = run("inspect graph.txt")
    assert "Read as a network" in text
    assert "It does not read as case counts" in text
    (reading,) = run("inspect graph.txt --as network --json")["readings"]
    account = reading["account"]
    assert [column["is_used"] for column in account["columns"]] == [True, True, False]
    assert account["rows_used"] == 3
    assert sorted(n for one in account["left_out"].values() for n in one["first_lines"]) == [
        1,
        2,
        5,
    ]


def test_inspect_takes_the_reading_options_and_shows_a_refused_file(run, saved, capsys):
    saved("date,confirmed,cases\n2020-03-01,1,4\n2020-03-02,5,2\n2020-03-03,2,\x1b[2J7\n", "c.csv")
    with pytest.raises(SystemExit):
        run("inspect c.csv --count cases")
    out = capsys.readouterr().out
    assert "Not read as case counts" in out
    assert "2020-03-02" in out
    assert "\x1b" not in out
    assert "8 cases in 3 counts" in run("inspect --count confirmed c.csv")
