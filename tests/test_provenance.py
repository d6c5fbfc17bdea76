import inspect
import json
from pathlib import Path

import pytest

import epinetcore as enc
from epinetcore.simulation._settings import NAMES

GRAPH = enc.graphs.erdos_renyi(200, 6, seed=1)
MODEL = enc.SEIR(0.6, 2, infectious_period={"mean": 1, "sd": 0.5})
MEASURES = [
    enc.Vaccination(nodes=[3, 9], efficacy=0.5),
    enc.Isolation(0.3, "gamma(mean=1,sd=1)"),
    enc.Change(cases=10, factor=0.7, graph=enc.graphs.random_regular(200, 4, seed=2)),
]
SHARED = {"initial_infected": [0, 1], "susceptibility": {5: 0.5}, "t_max": 9}


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(
    ("run", "keywords"),
    [
        (enc.simulate, {"run": 3}),
        (enc.ensemble, {"runs": 5, "times": [1, 2], "per_node": True}),
        (enc.cases_averted, {"runs": 5, "baseline": MEASURES[:1]}),
    ],
)
def test_a_provenance_repeats_its_result(run, keywords, is_saved, tmp_path):
    first = run(GRAPH, MODEL, interventions=MEASURES, **SHARED, **keywords)
    first.save(tmp_path / "first.npz")
    record = (enc.load(tmp_path / "first.npz") if is_saved else first).provenance
    assert record.settings["interventions"][:2] == MEASURES[:2]
    run(GRAPH, record.model, seed=record.seed, **record.settings).save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == (tmp_path / "first.npz").read_bytes()


def test_the_interventions_in_released_files_come_back_as_objects():
    kept = enc.load(Path(__file__).parent / "saved/format-1/outbreak.npz")
    assert kept.provenance.settings["interventions"] == [
        enc.Vaccination(0.1),
        enc.Isolation(0.2, 1),
        enc.Change(cases=9, factor=0.5),
    ]


def test_programs_that_read_interventions_as_dicts_keep_working():
    result = enc.simulate(GRAPH, MODEL, interventions=MEASURES)
    doses, isolation, change = result.provenance.settings["interventions"]
    assert (doses["kind"], doses["nodes"].tolist(), doses.get("coverage")) == (
        "Vaccination",
        [3, 9],
        None,
    )
    assert (
        json.dumps(dict(isolation))
        == '{"kind": "Isolation", "share": 0.3, "delay": "gamma(mean=1,sd=1)"}'
    )
    assert (change["graph"], "time" in change) == (MEASURES[2].graph.fingerprint, False)


@pytest.mark.parametrize("run", [enc.simulate, enc.ensemble, enc.final_sizes])
def test_every_shared_setting_is_an_explicit_keyword(run):
    assert set(NAMES) <= set(inspect.signature(run).parameters)
