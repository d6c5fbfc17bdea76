"""One seed, one result: across threads, instruction sets, entry points and processes."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc
from epinetcore import _core

pytestmark = pytest.mark.filterwarnings("ignore:change . of . acted in no run")

HUBS = enc.graphs.from_spec("configuration:n=3000,degree=power-law(2.1,2)", seed=1)
MODELS = [
    enc.SI(0.7),
    enc.SIR(0.4, 1),
    enc.SIR(0.02, 1),
    enc.ReedFrost(0.3),
    enc.MaxBound(3),
    enc.DiscreteSIR(0.1, 0.3),
    enc.SEIR(0.4, 2, 1),
    enc.SIR(transmission_time="gamma(mean=2,sd=1)", infectious_period="lognormal(mean=1,sd=1)"),
]
WITH_REINFECTION = [enc.SIS(0.1, 1), enc.SIRS(3, 1, immune_period="weibull(mean=2,sd=1)")]
OTHER = enc.Graph.from_edges(HUBS.edges(), 3000, np.linspace(0, 4, HUBS.n_edges), directed=True)
MEASURES = [
    enc.Vaccination(0.1, "acquaintance", efficacy=0.7),
    enc.Isolation(0.3, 1),
    enc.Change(cases=60, graph=OTHER),
    enc.Change(after=1, graph=HUBS),
]


def digest(model, threads=None, interventions=None):
    shared = {
        "seed": 9,
        "interventions": interventions,
        "t_max": 8 if model in WITH_REINFECTION else None,
    }
    many = enc.ensemble(HUBS, model, 40, times=[0, 1, 3, 8], threads=threads, **shared)
    nodes = enc.ensemble(HUBS, model, 10, n_initial=5, per_node=True, threads=threads, **shared)
    one = enc.simulate(HUBS, model, n_initial=5, **shared)
    arrays = [many.final_sizes, many.durations, many.I, one.infection_times, one.infectors]
    arrays += [nodes.infection_probability, nodes.mean_arrival_time]
    return b"".join(array.tobytes() for array in arrays)


@pytest.mark.parametrize("measures", [None, MEASURES], ids=["plain", "interventions"])
@pytest.mark.parametrize("model", MODELS + WITH_REINFECTION, ids=str)
def test_threads_and_instruction_sets_change_no_bit(model, measures, monkeypatch):
    expected = digest(model, 1, measures)
    for isa in _core.supported_isas():
        monkeypatch.setenv("EPINET_ISA", isa)
        assert _core.active_isa() == isa
        assert digest(model, 2, measures) == digest(model, 3, measures) == expected


WITH_STATES = enc.Disease(
    0.3, {"E": enc.State("gamma(mean=2,sd=1)", {"I": 0.7, "R": 0.3}), "I": enc.State(4, "R", 1)}
)
HALF_WAY = [
    enc.Isolation(0.3, "gamma(mean=1,sd=1)"),
    enc.Change(cases=30_000, factor=0.6),
    enc.Change(after=0.5, factor=1.5),
]


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (enc.SEIR(0.5, 2, 1), {"interventions": HALF_WAY}),
        (enc.ReedFrost(0.4), {"max_cases": 70_000}),
        (WITH_STATES, {}),
    ],
    ids=["interventions", "stopped", "states"],
)
def test_threads_that_share_one_large_outbreak_change_no_bit(model, settings):
    graph = enc.graphs.erdos_renyi(100_000, 8, seed=1)
    shared = {"seed": 2, "n_initial": 20, **settings}
    alone, *others = (enc.simulate(graph, model, threads=n, **shared) for n in (1, 2, 5))
    assert alone.final_size >= 70_000
    for other in others:
        assert other.infectors.tobytes() == alone.infectors.tobytes()
        assert other.stays().equals(alone.stays())
        assert other.costs == alone.costs
    many = enc.ensemble(graph, model, 2, threads=4, **shared)
    assert (many.final_sizes[0], many.durations[0]) == (alone.final_size, alone.duration)
    assert many.costs.iloc[0].to_dict() == alone.costs


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("EPINET_ISA", "mmx")
    with pytest.raises(ValueError, match="EPINET_ISA must be one of portable"):
        enc.simulate(HUBS, enc.SI(1))


@settings(max_examples=200)
@given(
    model=st.sampled_from(MODELS + WITH_REINFECTION),
    interventions=st.sampled_from([None, MEASURES, MEASURES[:2]]),
    seed=st.integers(0, 2**64 - 1),
    n_initial=st.integers(1, 4),
    immune=st.lists(st.integers(0, 2999), max_size=30),
    t_max=st.none() | st.sampled_from([0, 1, 2.5, 4]),
    max_cases=st.none() | st.integers(1, 500),
)
def test_the_three_ways_of_running_agree(model, **shared):
    if model in WITH_REINFECTION and shared["t_max"] is None:
        shared["t_max"] = 3
    times = np.linspace(0, 6 if shared["t_max"] is None else shared["t_max"], 7)
    many = enc.ensemble(HUBS, model, 4, times=times, **shared)
    assert enc.final_sizes(HUBS, model, 4, **shared).tolist() == many.final_sizes.tolist()
    for run in range(4):
        one = enc.simulate(HUBS, model, run=run, **shared)
        assert (one.final_size, one.duration) == (many.final_sizes[run], many.durations[run])
        latest = np.searchsorted(one.t, times, side="right") - 1
        for name in "SEIR":
            assert getattr(one, name)[latest].tolist() == getattr(many, name)[run].tolist()


@given(model=st.sampled_from(MODELS), seed=st.integers(0, 1000), max_cases=st.integers(1, 2000))
def test_a_stopped_run_is_the_start_of_the_full_one(model, seed, max_cases):
    full = enc.simulate(HUBS, model, seed=seed).infection_times
    stopped = enc.simulate(HUBS, model, seed=seed, max_cases=max_cases).infection_times
    moment = np.sort(full)[max_cases - 1]
    assert stopped.tolist() == np.where(full <= moment, full, np.inf).tolist()


def test_scenarios_share_their_luck():
    graph = enc.graphs.erdos_renyi(500, 6, seed=1)
    shared = {"runs": 300, "seed": 1, "initial_infected": 0}
    base = enc.final_sizes(graph, enc.SIR(0.4, 1), **shared)
    assert (enc.final_sizes(graph, enc.SIR(0.4, 1), immune=range(1, 50), **shared) <= base).all()
    assert (enc.final_sizes(graph, enc.SIR(0.45, 1), **shared) >= base).all()


def test_neighbouring_seeds_share_no_runs():
    first, second = (enc.ensemble(HUBS, enc.SIR(0.01, 1), 500, seed=s).durations for s in (1, 2))
    assert len(np.union1d(first, second)) == 1000


def test_a_fresh_seed_is_recorded_and_repeats_the_result():
    one = enc.simulate(HUBS, enc.SI(1))
    assert one.seed != enc.simulate(HUBS, enc.SI(1)).seed
    assert enc.simulate(HUBS, enc.SI(1), seed=one.seed).duration == one.duration
    assert one.provenance.version == enc.__version__
    assert one.provenance.graph_fingerprint == HUBS.fingerprint


def test_results_pickle():
    one = enc.simulate(HUBS, enc.SIR(1, 1), seed=1, n_initial=3)
    many = enc.ensemble(HUBS, enc.SIR(1, 1), 5, seed=1, times=[1])
    for result in (one, many, enc.growth_study(HUBS, runs=50, max_fraction=0.05, seed=1)):
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result)
        assert copy.to_frame().equals(result.to_frame())


def swept(seed):
    grid = {"r0": [1, 2], "infectious_period": "lognormal(mean=1,sd=1)", "rewire": [0, 0.5]}
    return enc.sweep(HUBS, "sir", grid, 120, graphs=4, seed=seed, threads=2).durations.tobytes()


def test_python_threads_do_not_disturb_each_other():
    models = MODELS + WITH_REINFECTION
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(digest, models)) == [digest(model) for model in models]
        assert list(pool.map(swept, range(4))) == [swept(seed) for seed in range(4)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_while_the_engine_runs_can_use_threads():
    expected = digest(MODELS[1], threads=2), swept(1)
    with ThreadPoolExecutor(1) as background:
        busy = background.submit(enc.ensemble, HUBS, enc.SI(1), 3000, threads=2)
        time.sleep(0.05)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            found = pool.apply_async(digest, (MODELS[1], 2)), pool.apply_async(swept, (1,))
            assert tuple(result.get(timeout=60) for result in found) == expected
    assert busy.result().runs == 3000


@pytest.mark.parametrize(
    "work",
    [
        "enc.final_sizes(g, enc.SIR(1, 1), 10**7, threads=1)",
        "enc.ensemble(g, enc.SI(1), 10**7, threads=2)",
        "enc.simulate(g, enc.MaxBound(10**6))",
        "enc.final_sizes(g, enc.SIS(5, 1), 1, n_initial=99, t_max=1e9)",
        "enc.graphs.from_spec('lattice-like:n=5e6,degree=20')",
    ],
)
def test_ctrl_c_stops_long_work_within_a_second(work):
    program = (
        "import signal, epinetcore as enc\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "g = enc.graphs.torus(500, 2)\n"
        f"print(flush=True)\ntry: {work}\nexcept KeyboardInterrupt: print('stopped', flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            time.sleep(0.4)
            child.send_signal(signal.SIGINT)
            sent = time.monotonic()
            assert child.stdout.readline() == b"stopped\n"
            assert time.monotonic() - sent < 1
        finally:
            child.kill()
