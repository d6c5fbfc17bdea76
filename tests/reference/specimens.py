"""One small example of everything that can be saved.

In `tests`, `python -m reference.specimens FOLDER` writes them, to keep with a new format version.
"""

import datetime
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import epinetcore as enc

STUDY = {
    "graph": "erdos-renyi:n=3000,mean-degree=4",
    "model": "sir",
    "grid": {"r0": [1, 2]},
    "runs": 200,
    "graphs": 4,
    "immune": [5],
    "interventions": [enc.Vaccination(0.1), enc.Change(time=1, factor=2)],
}


def specimens():
    labels = ["=Ana", ("Bo", 2), 2**70, 0.5, datetime.date(2020, 3, 1), frozenset([b"x"]), "Zoë"]
    pairs = [(labels[i], labels[j]) for i, j in [(0, 1), (1, 2), (2, 0), (2, 3), (4, 5), (5, 6)]]
    named = enc.Graph.from_edges(pairs, weights=range(6), directed=True)
    local = enc.graphs.from_spec("lattice-like:n=100,degree=6,rewire=0.2", seed=1)
    moving = [enc.Vaccination(nodes=[4, 7]), enc.Change(time=1, graph=enc.graphs.torus(10))]
    model = enc.SEIR(1, gamma=0.5, latent_period="gamma(mean=1,sd=0.5)")
    measures = [enc.Vaccination(0.1), enc.Isolation(0.2, 1), enc.Change(cases=9, factor=0.5)]
    shared = {"seed": 2**64 - 1, "n_initial": 3}
    outbreak = enc.simulate(local, model, interventions=measures, **shared)
    days = pd.date_range("2020-03-01", periods=30, tz="America/New_York", name="date")
    cases = pd.Series(
        np.round(3 * np.exp(0.3 * np.minimum(np.arange(30), 16)) + np.arange(30) % 3), days
    )
    growth = enc.growth_study(local, runs=30, max_fraction=0.6, seed=1)
    t = np.linspace(0.1, 8, 80)
    town = enc.graphs.households(60, seed=1, schools=True)
    outcome = enc.By("age", {"65+": {"R": 0.5, "D": "rest"}}, default="R")
    disease = enc.Disease(0.5, {"E": enc.State(1, "I"), "I": enc.State("4,2", outcome, 1)})
    response = [
        enc.Testing(on="I", share=enc.By("age_group", {"child": 0.2}, 1), delay=1, isolation=3),
        enc.Tracing(0.8, quarantine=2, layers=["work", "school"]),
        enc.Vaccination(0.5, among={"age": "18-64"}, start=1, per_day=4),
        enc.Change(time=2, factor={"school": 0}),
    ]
    grouped = shared | {"by": "age_group"}
    reports = pd.DataFrame(
        [
            (day, day + pd.Timedelta(days=delay), int(count) // 2**delay)
            for day, count in cases.tz_localize(None).items()
            for delay in range(3)
        ],
        columns=["reference_date", "report_date", "count"],
    )
    visits = pd.DataFrame({"start": days[:12], "i": [*"abcabcabcabc"], "j": [*"bcdcdadabbcd"]})
    contacts = enc.Contacts.from_frame(
        visits, duration="6h", nodes=pd.DataFrame({"id": [*"abcde"], "age": range(5)})
    )
    priors = {"r0": "uniform(1,4)", "reporting": "beta(4,2)", "n_initial": "uniform(2,6)"}
    priors |= {"change.time": "uniform(2020-03-02,2020-03-04)", "change.rewire": 0}
    onsets = pd.Series([5, 6, np.nan, 4], days[:4])
    calibration = enc.calibrate(onsets, local, "sir", priors, 500, immune=[3], seed=1)
    return {
        "calibration": calibration,
        "calibration_check": calibration.check,
        "calibrated_forecast": calibration.forecast(2),
        "calibrated_effect": calibration.cases_averted(enc.Vaccination(0.2), 1),
        "survival": enc.fitting.dynamic_survival([5, 14, 41, 95, 162, 170, 118, 66, 31, 17]),
        "contacts": contacts,
        "timed_outbreak": enc.simulate(contacts, model, seed=1, start="2020-03-02"),
        "timed_ensemble": enc.ensemble(contacts, model, 4, seed=1, start="random", repeat=14),
        "timing": enc.timing_study(contacts, enc.SIR(9, 0.1), 64, seed=1),
        "layered_graph": town,
        "traced": enc.simulate(town, disease, interventions=response, **grouped),
        "deaths_averted": enc.cases_averted(
            town, disease, response, 5, state="D", times=[0, 9], **grouped
        ),
        "disease_sweep": enc.sweep(
            town, disease, {"tau": [0.2, 1]}, 4, interventions=response, **shared
        ),
        "nowcast": enc.nowcast(reports, as_of="2020-03-30"),
        "forecast": enc.forecast([12, 20, 35, 51, 80, 96, 130, 122], 3),
        "correlated_fit": enc.fit_growth(cases, correlated=True),
        "named_graph": named,
        "graph": local,
        "complete_graph": enc.graphs.complete(50),
        "distances": enc.distance_distribution(local, sample=20, seed=1),
        "outbreak": outbreak,
        "moved": enc.simulate(local, model, interventions=moving, **shared),
        "tree": outbreak.tree,
        "reinfections": enc.simulate(
            named, enc.SIRS(2, 1, 3), seed=1, initial_infected=[("Bo", 2)], t_max=4
        ),
        "ensemble": enc.ensemble(
            local, enc.DiscreteSIR(0.3, 0.5), 5, times=[0, 2], per_node=True, immune=[3], **shared
        ),
        "averted": enc.cases_averted(local, enc.SIS(0.3, 1), measures, 5, t_max=3, **shared),
        "growth": growth,
        "profile": growth.profile,
        "comparison": enc.GrowthComparison({"a/b": growth, "A/B": growth}),
        "threshold": enc.threshold_study(local, [1, 3], [0, 1], 20, graphs=4, large=10, seed=1),
        "rise": enc.rise_study(local, 3, runs=4, seed=1),
        "incidence": enc.mean_incidence(local, enc.SI(1), [0, 1, 2], 10, seed=1),
        "analysis": enc.analyze([6] * 60, 0.1, 2, seed=1),
        "sweep": enc.sweep(
            "torus:dim=2", enc.ReedFrost, {"side": [4, 5], "p": 0.5}, 6, graphs=2, seed=1
        ),
        "fit": enc.fit_growth(cases, end="2020-03-15"),
        "slowdown": enc.fitting.end_of_exponential(cases),
        "generation_fit": enc.fit_generations([1, 3, 7, 12, 26, 50]),
        "curves": enc.fitting.fit_growth_curves([[1, 4, 8, 12, 16], [1, 1, 1, 1, 1]]),
        "offspring": enc.fitting.fit_offspring([0, 0, 0, 1, 9]),
        "early_r0": enc.fitting.r0_from_incidence([1, 3, 6, 12]),
        "exponential_rise": enc.fitting.fit_exponential_rise(t, np.exp(t)),
        "polynomial": enc.fitting.fit_polynomial_growth(t, t**2 * np.exp(-t)),
        "choice": enc.fitting.exponential_or_polynomial(t, np.exp(t / 2)),
    }


def contents(value):
    """Every stored value within, as plain lists, numbers and text."""
    if hasattr(value, "_to_fields"):
        return contents(value._to_fields()) | {"is": type(value).__name__}
    if isinstance(value, dict):
        return {repr(key): contents(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | pd.Index):
        return [str(value.dtype), contents(value.tolist())]
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    return repr(value.item() if isinstance(value, np.generic) else value)


def findings(value):
    """What a user reads off it: its table, its edges, or its numbers."""
    if isinstance(value, enc.Graph):
        return {"fingerprint": [value.fingerprint], "labels": [*map(repr, value.labels.tolist())]}
    if hasattr(value, "to_frame"):
        return json.loads(
            value.to_frame().reset_index().to_json(orient="columns", date_format="iso")
        )
    fields = {"offspring": value.offspring} if hasattr(value, "offspring") else vars(value)
    return json.loads(pd.Series(fields).to_json())


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    enc.sweep(**STUDY, seed=1, folder=folder / "study")
    (folder / "study/.lock").unlink()
    for piece in sorted((folder / "study/pieces").iterdir())[1:]:
        piece.unlink()
    made = specimens()
    for name, specimen in made.items():
        specimen.save(folder / f"{name}.npz")
    expected = {name: findings(specimen) for name, specimen in made.items()}
    (folder / "findings.json").write_text(json.dumps(expected) + "\n")
