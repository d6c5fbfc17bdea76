"""epinet-sim, as the package installs it."""

import gzip
import io
import json
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main

EXECUTABLE = Path(sysconfig.get_path("scripts"), "epinet-sim")
SPEC = "lattice-like:n=300,degree=poisson(8),rewire=0.1"
GRAPH = enc.graphs.from_spec(SPEC, seed=5)
PACKED = gzip.compress(b"1 2\n" * 99, mtime=0)


def sim(line, **options):
    options = {"stdout": subprocess.PIPE, "input": b""} | options
    return subprocess.run([EXECUTABLE, *line.split()], stderr=subprocess.PIPE, **options)


def table(line, **options):
    done = sim(line, **options)
    assert (done.returncode, done.stderr) == (0, b"")
    return pd.read_csv(io.BytesIO(done.stdout), converters={"t": float, "duration": float})


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--tau 0.4", enc.SIR(0.4, 1)),
        ("--r0=2 --gamma 0.3", enc.SIR.from_r0(2, GRAPH, 0.3)),
        ("--model si --tau 2", enc.SI(2)),
        ("--p 0.3", enc.ReedFrost(0.3)),
        ("--p 0.1 --recovery 0.4", enc.DiscreteSIR(0.1, 0.4)),
        ("--c 2", enc.MaxBound(2)),
    ],
)
def test_one_seed_gives_exactly_the_numbers_of_python(flags, model):
    shared = f"{SPEC} {flags} --seed 5 --runs 20 --n-initial 2 --immune 3,4 --max-cases 200"
    keywords = {"seed": 5, "n_initial": 2, "immune": [3, 4], "max_cases": 200}
    many = enc.ensemble(GRAPH, model, 20, times=[0, 0.1, 0.2, 0.3, 5], **keywords)
    assert table(shared).to_numpy().tolist() == many.to_frame().to_numpy().tolist()
    assert table(f"{shared} --times 0:0.3:0.1,5 --threads 1").I.tolist() == many.I.ravel().tolist()

    one = enc.simulate(GRAPH, model, run=7, **keywords)
    generations = table(f"{shared} --report generations").query("run == 7")
    assert generations.cases.tolist() == one.generation_sizes.tolist()
    events = table(f"{shared} --report events --run 7 --runs 1")
    infections = events[events.event == "infection"]
    assert infections.t.tolist() == one.infection_times[infections.node].tolist()
    assert infections.infector.fillna(-1).tolist() == one.infectors[infections.node].tolist()
    assert (len(infections), len(events) - len(infections)) == (one.final_size, one.R[-1] - 2)


@pytest.mark.parametrize(
    "flags",
    [
        "--r0 2 --sigma 2 --vaccinate 0.2 --strategy degree --efficacy 0.8",
        "--r0 2 --infectious-period gamma(mean=2,sd=1) --vaccinated 3,4 --leaky --efficacy 0.5",
        "--model sis --transmission-time weibull(mean=2,sd=1) --isolate 0.5 --isolation-delay 1",
        "--tau 1 --immune-period table(1=2,3=1) --susceptibility f.csv --infectiousness f.csv",
        f"--p 0.3 --change cases=9,factor=0.5,graph=edges.txt --change after=2,graph={SPEC}",
    ],
)
def test_both_commands_agree_on_the_other_models(flags, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved("\ufeffid;factor\r\n" + "".join(f"{v};{v % 3},5\r\n" for v in range(99)), "f.csv")
    enc.write_graph(enc.graphs.erdos_renyi(300, 3, seed=1), "edges.txt")
    line = f"{SPEC} {flags} --seed 5 --n-initial 5 --t-max 6"
    main(f"simulate {line} --runs 20 --times 0:6:2 --per-node --out o".split())
    for report, file in [("--times 0:6:2", "curves"), ("--report nodes", "nodes")]:
        expected = pd.read_csv(f"o/{file}.csv").replace(np.inf, np.nan)
        assert table(f"{line} --runs 20 {report}").astype(float).equals(expected.astype(float))
    assert json.loads(sim(f"{line} --report nodes --json").stdout)["rows"][0]["node"] == 0


def test_events_name_every_stage():
    start = "complete:n=2 --transmission-time 1 --infectious-period 2 --initial-infected 0 --seed 1"
    for model, events in [
        ("--latent-period 5", "infection onset infection recovery onset recovery"),
        ("--immune-period 5", "infection infection recovery recovery waning waning"),
        ("--model sis", "infection infection recovery recovery"),
    ]:
        assert table(f"{start} {model} --t-max 20 --report events").event.tolist() == events.split()


def test_runs_are_numbered_on_across_portions():
    sizes = table("torus:side=3,dim=2 --p 0.3 --seed 1 --runs 40000").final_size
    expected = enc.final_sizes(enc.graphs.torus(3), enc.ReedFrost(0.3), 40_000, seed=1)
    assert sizes.tolist() == expected.tolist()


@pytest.mark.parametrize("pack", [bytes, pytest.param(gzip.compress, marks=pytest.mark.zlib)])
def test_files_and_standard_input(saved, pack):
    content = pack(b"10 20\n20 10\n20 30\n")
    flags = "--p 1 --seed 1 --initial-infected 10"
    assert table(f"{saved(content)} {flags}").final_size.tolist() == [3]
    assert table(f"- {flags} --mutual", input=content).final_size.tolist() == [2]


@pytest.mark.zlib
def test_gzip_members_are_joined_wherever_they_end(saved):
    rows = [f"{v} {v + 1}\n".encode() for v in range(200_000)]
    first, rest = b"".join(rows[:80_000]), gzip.compress(b"".join(rows[80_000:]), 1)
    spare = 2**20 - len(gzip.compress(first, 0))
    for shift in -2, -1, 0, 1:  # around the end of the first piece that is read
        padded = bytearray(gzip.compress(first, 0))
        padded[3], padded[10:10] = gzip.FNAME, b"x" * (spare + shift - 1) + b"\0"
        assert len(padded) == 2**20 + shift
        path = saved(bytes(padded) + rest + bytes(512))
        assert table(f"{path} --p 1 --seed 1").final_size.tolist() == [200_001]


def test_json_and_labels_that_stay_text(saved):
    path = saved('=1+1\t"a ""b"", c\\"\n')
    line = f"{path} --p 1 --seed 1 --initial-infected =1+1 --report events"
    assert table(line).node.tolist()[:2] == ["'=1+1", 'a "b", c\\']
    document = json.loads(sim(f"{line} --json").stdout)
    assert document["graph"]["fingerprint"] == enc.read_graph(path).fingerprint
    assert (document["format"], document["model"]) == (1, {"name": "reed-frost", "p": 1})
    assert [(row["node"], row["infector"]) for row in document["rows"][:2]] == [
        ("=1+1", None),
        ('a "b", c\\', "=1+1"),
    ]


def test_a_fresh_seed_is_reported():
    first = sim(f"{SPEC} --tau 1 --runs 5")
    seed = int(first.stderr.split()[-1])
    assert sim(f"{SPEC} --tau 1 --runs 5 --seed {seed}").stdout == first.stdout


def test_help_and_version():
    assert sim("--help").stdout.startswith(b"Usage: epinet-sim")
    assert sim("--version").stdout.split()[1].decode() == enc.__version__


def test_a_closed_pipe_ends_it_quietly():
    command = [EXECUTABLE, *f"{SPEC} --p 0.1 --seed 1 --runs 1e15".split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"run,final_size,duration\n"
        child.stdout.close()
        assert (child.wait(timeout=60), child.stderr.read()) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_a_failure():
    with Path("/dev/full").open("wb") as full:
        done = sim(f"{SPEC} --p 1 --seed 1", stdout=full)
    assert done.returncode == 1
    assert b"cannot write the output" in done.stderr


@pytest.mark.parametrize(
    ("line", "content", "status", "message"),
    [
        ("", b"", 2, "expected a GRAPH"),
        (SPEC, b"", 2, "choose a model"),
        (f"{SPEC} --tau", b"", 2, "--tau needs a value"),
        (f"{SPEC} --tau 1 --p 1", b"", 2, "no model takes --p, --tau together"),
        (f"{SPEC} --p 1 --frobnicate", b"", 2, "there is no option --frobnicate"),
        (f"{SPEC} --p 1 --report curves", b"", 2, "--times"),
        (f"{SPEC} --tau -1", b"", 1, "tau must be a finite rate"),
        (f"{SPEC} --p 1 --immune 300", b"", 1, "--immune names '300'"),
        (f"{SPEC} --p 1 --times 2,1", b"", 1, "rising order"),
        (f"{SPEC} --tau 1 --omega 1", b"", 1, "set t_max"),
        (f"{SPEC} --tau 1 --gamma 1 --infectious-period 2", b"", 2, "not both"),
        (f"{SPEC} --p 1 --leaky", b"", 2, "one of --vaccinate and --vaccinated"),
        (f"{SPEC} --p 1 --change time=2,factor=1 --change time=1,factor=2", b"", 1, "out of order"),
        (f"{SPEC} --p 1 --change time=2,graph=complete:n=9", b"", 1, "lacks '9'"),
        (f"{SPEC} --p 1 --susceptibility -", b"1,2\n1,3\n", 1, "line 2: '1' came before"),
        ("- --p 1 --weighted", b"1 2 0.5\n2 3 -1.5\n", 1, "line 2"),
        ("missing.txt --p 1", b"", 1, "missing.txt: No such file"),
        (". --p 1", b"", 1, "Is a directory"),
        ("- --p 1", b"1 2\n3\n", 1, "standard input, line 2: expected two node ids"),
        pytest.param("- --p 1", PACKED[:-9], 1, "cut short", marks=pytest.mark.zlib),
        pytest.param("- --p 1", PACKED[:-8] + bytes(8), 1, "is damaged", marks=pytest.mark.zlib),
        ("- --p 1", "1 2".encode("utf-16"), 1, "this is UTF-16"),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_a_mistake_is_one_line_and_a_status(line, content, status, message):
    done = sim(line, input=content)
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (status, b"", 1)
    assert message in done.stderr.decode()
