import contextlib
import itertools
import json
import resource
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_mean
from scipy import stats

import epinetcore as enc
from epinetcore.cli import main
from epinetcore.studies._running import Job

SPEC = "lattice-like:n=400,degree=poisson(8)"
SMALL = {"graph": SPEC, "model": "sir", "grid": {"r0": [1.5, 3]}, "runs": 3000, "graphs": 5}
STUDY = """
graph = "erdos-renyi:n=4000,mean-degree=6"
model = "sir"
runs = 1500
graphs = 30
[grid]
r0 = "1.5:3:0.5"
"""


def snapshot(folder):
    return {
        p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes())
        for p in [folder, *folder.rglob("*")]
    }


def test_every_row_is_the_run_that_it_names():
    grid = {
        "r0": [1.5, 3],
        "rewire": [0, 0.3],
        "n": [200, 300],
        "vaccination.coverage": [0, 0.2],
        "sigma": 2,
        "n_initial": 2,
    }
    result = enc.sweep(SPEC, enc.SEIR, grid, runs=7, graphs=3, seed=1, t_max=9)
    table = result.to_frame()
    assert list(table) == [*grid, "graph", "run", "final_size", "duration"]
    assert result.final_sizes.shape == (2, 2, 2, 2, 1, 1, 7)
    assert table.groupby("graph").size().tolist() == [48, 32, 32]
    for row in table.to_dict("records"):
        seed = result.graph_seeds[row["graph"]]
        graph = enc.graphs.from_spec(
            f"lattice-like:n={row['n']},degree=poisson(8),rewire={row['rewire']}", seed
        )
        model, measures = (
            enc.SEIR.from_r0(row["r0"], graph, 2),
            enc.Vaccination(row["vaccination.coverage"]),
        )
        one = enc.simulate(
            graph, model, seed=seed, run=row["run"], n_initial=2, t_max=9, interventions=measures
        )
        assert (one.final_size, one.duration) == (row["final_size"], row["duration"])


def test_the_grid_replaces_parts_of_a_model_and_of_interventions():
    graph, laws = enc.graphs.torus(12), [2, stats.gamma(2), "weibull(mean=1,sd=1)"]
    grid = {
        "infectious_period": laws,
        "change.factor": [0.1, 2],
        "change2.after": 1,
        "change2.graph": "complete:n=144",
    }
    result = enc.sweep(
        graph,
        enc.SIR(0.9, 1),
        grid,
        30,
        seed=1,
        interventions=enc.Change(time=1, factor=1),
        immune=iter([5]),
    )
    schedule = [enc.Change(time=1, factor=0.1), enc.Change(after=1, graph=enc.graphs.complete(144))]
    model = enc.SIR(0.9, infectious_period=laws[1])
    expected = enc.final_sizes(
        graph, model, 30, seed=result.graph_seeds[0], interventions=schedule, immune=5
    )
    assert result.final_sizes[1, 0, 0, 0].tolist() == expected.tolist()
    assert "gamma(shape=2.0,scale=1.0)" in str(result)
    assert len(result.plot().containers) == 2


def test_converted_laws_have_short_names_of_their_own():
    laws = [stats.uniform(1, 2), stats.uniform(1, scale=5), range(99), range(1, 100)]
    result = enc.sweep(SPEC, "sir", {"tau": 1, "infectious_period": laws}, 2)
    assert result.summary().infectious_period.tolist() == [
        "uniform(1,2)",
        "uniform(1,scale=5)",
        "table(99 points) #3",
        "table(99 points) #4",
    ]


def test_a_study_that_fails_before_its_first_piece_leaves_its_folder_free(tmp_path):
    study = {"graph": "erdos-renyi:n=300,mean-degree=8", "model": "sir", "runs": 20, "seed": 1}
    with pytest.raises(ValueError, match="r0 must be"):
        enc.sweep(**study, grid={"r0": 7.9}, folder=tmp_path)
    assert enc.sweep(**study, grid={"r0": 3}, folder=tmp_path).grid == {"r0": [3]}


def test_intervals_allow_for_graphs_that_differ():
    """Two nodes are joined or not, so the mean is 1.5 and all of a graph's runs agree."""
    cells = [
        enc.sweep(
            "erdos-renyi:n=2",
            enc.ReedFrost(1),
            {"mean_degree": 0.5},
            120,
            graphs=40,
            seed=seed,
            threads=1,
        ).summary()
        for seed in range(150)
    ]
    table = pd.concat(cells)
    assert_mean((table.mean_final_size_lower < 1.5) & (table.mean_final_size_upper > 1.5), 0.95)


class Numbering(Job):
    def compute_within(self, block, start, stop, threads):
        return {"runs": np.array([(block, run) for run in range(start, stop)])}


@given(st.lists(st.tuples(st.integers(1, 300), st.floats(1, 1e9)), min_size=1, max_size=12))
def test_pieces_cover_every_run_once(blocks):
    job = Numbering({}, *map(np.array, zip(*blocks, strict=True)))
    cuts = job.cuts()
    runs = np.concatenate([job.compute(span, 1)["runs"] for span in itertools.pairwise(cuts)])
    assert runs.tolist() == [[b, run] for b, (size, _) in enumerate(blocks) for run in range(size)]


def test_a_study_that_mostly_builds_graphs_has_pieces_for_many_threads(tmp_path):
    enc.sweep(SPEC, "sir", {"r0": 2, "rewire": 0.1}, 600, graphs=600, seed=1, folder=tmp_path)
    assert len(list((tmp_path / "pieces").iterdir())) >= 10


@pytest.mark.parametrize(
    "study",
    [
        lambda **where: enc.sweep(**SMALL, **where),
        lambda **where: enc.threshold_study(SPEC, [1.5, 3], [0, 0.1], 1500, graphs=5, **where),
        lambda **where: enc.growth_study(
            enc.graphs.torus(60), runs=1500, max_fraction=0.2, **where
        ),
    ],
    ids=["sweep", "threshold", "growth"],
)
def test_a_study_redoes_only_the_pieces_that_are_missing_or_damaged(study, tmp_path):
    first = study(folder=tmp_path, threads=2)
    lost, torn, swapped, *kept = sorted((tmp_path / "pieces").iterdir())
    lost.unlink()
    torn.write_bytes(torn.read_bytes()[:-40])
    swapped.write_bytes(kept[0].read_bytes())
    before = [piece.stat().st_mtime_ns for piece in kept]

    resumed = study(folder=tmp_path, threads=1)
    assert [piece.stat().st_mtime_ns for piece in kept] == before
    assert resumed.to_frame().equals(first.to_frame())
    assert resumed.to_frame().equals(study(seed=first.seed, threads=3).to_frame())


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "study.toml"
    path.write_text(STUDY)
    main(["sweep", str(path), "--seed", "1"])
    return path.with_name("study-results")


@contextlib.contextmanager
def running(folder, prepare=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)):
    (folder / "study.toml").write_text(f"seed = 1{STUDY}")
    command = [sys.executable, "-m", "epinetcore", "sweep", "study.toml", "--threads", "1"]
    with subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, preexec_fn=prepare
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def wait_for_pieces(child, folder):
    while len(list(folder.glob("study-results/pieces/*.npz"))) < 3:
        assert child.poll() is None
        time.sleep(0.005)


def assert_resumes(folder, uninterrupted):
    assert not (folder / "study-results/result.npz").exists()
    main(["sweep", str(folder / "study.toml")])
    for name in ("result.npz", "runs.csv", "summary.json"):
        assert (folder / "study-results" / name).read_bytes() == (uninterrupted / name).read_bytes()


@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)], ids=["ctrl-c", "kill-9"]
)
def test_the_same_command_resumes_after_a_signal(how, status, tmp_path, uninterrupted):
    with running(tmp_path) as child:
        wait_for_pieces(child, tmp_path)
        child.send_signal(how)
        assert child.wait(timeout=60) == status
    assert_resumes(tmp_path, uninterrupted)


def test_the_same_command_resumes_after_the_disk_refuses_a_write(tmp_path, uninterrupted):
    with running(
        tmp_path, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
    ) as child:
        message = child.communicate(timeout=60)[1]
    assert (child.returncode, message.count("\n")) == (1, 1)
    assert "pieces/000000000000.npz: File too large" in message
    assert_resumes(tmp_path, uninterrupted)


def test_a_folder_in_use_by_another_process_is_refused(tmp_path, capsys):
    with running(tmp_path) as child:
        wait_for_pieces(child, tmp_path)
        child.send_signal(signal.SIGSTOP)
        time.sleep(0.1)
        before = snapshot(tmp_path)
        with pytest.raises(SystemExit):
            main(["sweep", str(tmp_path / "study.toml")])
        assert "is in use" in capsys.readouterr().err
        assert snapshot(tmp_path) == before


def test_a_folder_in_use_by_another_thread_is_refused(tmp_path):
    gate = Event()
    with ThreadPoolExecutor(1) as held_up, ThreadPoolExecutor(1) as caller:
        held_up.submit(gate.wait, 60)
        first = caller.submit(enc.sweep, **SMALL, folder=tmp_path, executor=held_up)
        while not (tmp_path / "pieces").exists() and not first.done():
            time.sleep(0.005)
        with pytest.raises(ValueError, match="is in use"):
            enc.sweep(**SMALL, folder=tmp_path)
        gate.set()
    assert first.result().final_sizes.shape == (2, 3000)


@pytest.mark.parametrize(
    ("other", "what"),
    [
        ({"seed": 2}, "seed"),
        ({"runs": 11}, "runs"),
        ({"grid": {"r0": [1.5, 2]}}, "grid"),
        ({"graph": SPEC.replace("8", "9")}, "graph"),
        ({"model": enc.SIR(1, 2)}, "model"),
        ({"immune": [2]}, "settings"),
    ],
)
def test_the_folder_of_another_study_is_refused_and_untouched(other, what, tmp_path):
    study = SMALL | {"runs": 10, "seed": 1, "immune": [1], "folder": tmp_path}
    enc.sweep(**study)
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match=f"another study, which differs in its {what};"):
        enc.sweep(**study | other)
    with pytest.raises(ValueError, match="differs in its kind"):
        enc.threshold_study(SPEC, runs=10, folder=tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("thesis.tex", "", "holds other files, such as 'thesis.tex'"),
        ("study.json", '{"format": 1', "damaged, or epinetcore did not write it"),
        ("study.json", '{"format": 7, "epinetcore": "3.0"}', "from a newer epinetcore"),
    ],
)
def test_a_folder_of_other_things_is_refused_and_untouched(name, content, message, saved, tmp_path):
    saved(content, name)
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match=message):
        enc.sweep(**SMALL, folder=tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"grid": {"r0": [1, 50]}}, "r0 must be 0 or more and below"),
        ({"grid": {"r0": 2, "n": [400, 0]}}, "n must be"),
        ({"grid": {"r0": 2, "R_0": 1}}, "R_0 is no parameter of SIR"),
        ({"grid": {"r0": 2, "tau": 1}}, "give tau or r0, not both"),
        ({"grid": {"gamma": 1}}, "SIR needs tau or transmission_time or r0"),
        ({"grid": {"r0": [2, 2.0]}}, "lists a value twice"),
        ({"grid": {"r0": []}}, "must be a number or text"),
        ({"grid": {"r0": 2, "model.r0": 1}}, "sets r0 twice"),
        ({"grid": {"r0": 2, "rewire": [0, 2]}}, "rewire must be between 0 and 1"),
        ({"grid": {"r0": 2, "isolation.share": 0.5}}, "needs both"),
        ({"grid": {"r0": 2, "vaccination.share": 0.5}}, "must be one of coverage"),
        ({"grid": {"r0": 2, "masks.share": 0.5}}, "before its dot"),
        ({"grid": {"r0": range(1000), "gamma": range(1000)}}, "at most 100,000 cells"),
        (
            {"graph": "watts-strogatz:n=9,degree=2", "model": "reed-frost", "grid": {"p": 1}},
            "graph.p or model.p",
        ),
        ({"graph": enc.graphs.torus(5), "grid": {"r0": 2, "n": 5}}, "the graph is no spec"),
        ({"model": "sis", "grid": {"tau": 1}}, "set t_max"),
        ({"model": "sird"}, "model must be one of sir"),
        ({"times": [1]}, "no keyword times"),
        ({"executor": "tcp://127.0.0.1:8786"}, "must be a Dask Client"),
        ({"runs": 10**14}, "GB of memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_shows_before_any_work(change, message, tmp_path):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.sweep(**SMALL | change, folder=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_a_study_file_can_name_a_network_file(saved, tmp_path, capsys):
    saved("a b 2\nb c 1\n", "net.txt")
    text = (
        "\ufeffformat = 1\r\ngraph = 'net.txt'\nmodel = 'SEIR'\nruns = 5\n"
        "initial_infected = ['a']\n"
        "[read]\nweight = true\ndirected = true\n"
        "[grid]\ntau = '1:2:1'\nlatent_period = 'gamma(mean=2,sd=1)'\n"
        "isolation = {share = 0.5, delay = {1 = 0.5}}"
    )
    main(["sweep", str(saved(text, "s.toml")), "--json"])
    seed = json.loads(capsys.readouterr().out)["seed"]
    graph = enc.read_graph(tmp_path / "net.txt", weight=True, directed=True)
    model = enc.SEIR(1, gamma=1, latent_period="gamma(mean=2,sd=1)")
    expected = enc.sweep(
        graph,
        model,
        {"tau": [1, 2]},
        5,
        seed=seed,
        initial_infected="a",
        interventions=enc.Isolation(0.5, 1),
    )
    assert (
        enc.load(tmp_path / "s-results/result.npz").durations.ravel().tolist()
        == expected.durations.ravel().tolist()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph = torus", "s.toml: Invalid value (at line 1"),
        (f"run = 5{STUDY}", "a key must be one of"),
        (f"{STUDY}seed = 1", "seed must come before the line [grid]"),
        (f"{STUDY}[read]\nweighted = true", "under [read], a key must be one of"),
        ('graph = "C:\\Users"', "single quotes"),
        (f"format = 2{STUDY}", "needs a newer epinetcore"),
        (STUDY.replace("1500", "'many'"), "s.toml: runs must be a whole number"),
        (STUDY.replace('model = "sir"', ""), "model must be a name"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_a_study_file_is_one_line(text, message, saved, capsys):
    with pytest.raises(SystemExit):
        main(["sweep", str(saved(text, "s.toml"))])
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
