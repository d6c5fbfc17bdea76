import json
import os
import subprocess
import sysconfig

import networkx as nx
import numpy as np
import pytest
from reference.statistics import Z

import epinetcore as enc
from epinetcore.cli import main

TOWN = "households:n=3000"
PLAIN = enc.graphs.from_spec(TOWN, seed=1)
WEIGHTED = enc.Graph.from_edges(PLAIN.edges(), 3000, np.arange(PLAIN.n_edges) % 5 + 1)
HUBS = nx.disjoint_union_all([nx.star_graph(300)] * 20)
nx.add_cycle(HUBS, range(0, 6020, 301))


@pytest.mark.parametrize("graph", [PLAIN, WEIGHTED], ids=["plain", "weighted"])
@pytest.mark.parametrize(
    ("method", "generation", "slack"), [("index", 0, 0), ("realized", 1, 0.004)]
)
@pytest.mark.parametrize(
    ("kind", "periods"),
    [(enc.SIR, {}), (enc.SEIR, {"sigma": 1, "infectious_period": "gamma(mean=5,sd=2)"})],
)
def test_the_method_sets_its_generation(graph, method, generation, slack, kind, periods):
    model = kind.from_r0(1.7, graph, method=method, **periods)
    profile = enc.reproduction_profile(graph, model, 12_800, seed=7)
    error = np.hypot(profile.error[generation], slack * 1.7)
    assert profile.R[generation] == pytest.approx(1.7, abs=Z * error)


def test_the_index_method_is_exact():
    assert enc.SIR.from_r0(2, enc.graphs.torus(9), method="index") == enc.SIR(1, 1)


def test_a_realized_r0_out_of_reach_is_refused_with_the_most_there_is():
    with pytest.raises(ValueError, match="at most about 2 people"):
        enc.SIR.from_r0(2.5, enc.graphs.torus(30), method="realized")
    with pytest.raises(ValueError, match="method must be one of degrees, index, realized"):
        enc.SIR.from_r0(2, PLAIN, method="real")


def test_a_realized_r0_between_hubs_and_leaves_warns():
    with pytest.warns(UserWarning, match="alternates between hubs"):
        enc.SIR.from_r0(2, HUBS, method="realized")


def test_the_internet_warns_too(data):
    with pytest.warns(UserWarning, match="alternates between hubs"):
        enc.SIR.from_r0(2, enc.read_graph(data / "networks/as-oregon1.txt"), method="realized")


def said(capsys, line):
    main(line.split())
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    "line",
    [
        f"simulate {TOWN}",
        f"growth {TOWN} --runs 50",
        f"threshold {TOWN} --runs 20 --graphs 2",
        "analyze --n 400 --p 0",
    ],
)
def test_commands_state_the_realized_r0_where_it_differs(line, capsys):
    text = said(capsys, f"{line} --r0 2 --seed 1")
    assert "With a nominal R0 of 2, the realized R0 is 1." in text
    assert "far from one" in text
    (check,) = json.loads(said(capsys, f"{line} --r0 2 --r0-method realized --seed 1 --json"))[
        "r0_checks"
    ]
    assert check["realized"] == pytest.approx(2, abs=Z * check["error"])


def test_they_say_so_where_outbreaks_die_out_and_nothing_where_r0_holds(capsys, tmp_path):
    enc.write_graph(HUBS, tmp_path / "hubs.txt")
    assert "die out" in said(capsys, f"simulate {tmp_path}/hubs.txt --r0 2")
    assert "R0" not in said(capsys, "simulate erdos-renyi:n=2000,mean-degree=8 --r0 2 --seed 1")


@pytest.mark.parametrize("method", ["degrees", "index", "realized"])
def test_the_executable_gives_the_same_rate_and_remark(method):
    program = f"{sysconfig.get_path('scripts')}/epinet-sim"
    line = [program, TOWN, "--r0", "2", "--r0-method", method, "--seed", "1", "--json"]
    screen, terminal = os.openpty()
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.write(terminal, b"end")
    assert json.loads(done.stdout)["model"]["tau"] == enc.SIR.from_r0(2, PLAIN, method=method).tau
    assert (b"the realized R0 is" in os.read(screen, 1000)) == (method != "realized")
    os.close(screen)
    os.close(terminal)


def test_a_sweep_can_vary_the_method():
    swept = enc.sweep(PLAIN, "sir", {"r0": 2, "r0_method": ["degrees", "realized"]}, 200, seed=1)
    by_degrees, realized = swept.summary().mean_final_size
    assert realized > 2 * by_degrees
