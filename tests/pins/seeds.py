"""Every way of drawing random numbers, each reduced to a digest of what one seed gives.

Only the engine's own numbers go in. Fitted values pass through numpy and scipy, whose last digits
may differ between machines.
"""

import hashlib
import itertools
from functools import cache, partial

import numpy as np
import pandas as pd
from reference.diseases import COVID, TESTS, TRACING, town

import epinetcore as enc

N = 400
SEED = 20240229
MODELS = {
    "SI": enc.SI(0.3),
    "SIR": enc.SIR(0.4, 1),
    "SEIR": enc.SEIR(0.4, 2, 1),
    "SIS": enc.SIS(0.3, 1),
    "SIRS": enc.SIRS(0.4, 1, 0.5),
    "ReedFrost": enc.ReedFrost(0.3),
    "DiscreteSIR": enc.DiscreteSIR(0.15, 0.4),
    "MaxBound": enc.MaxBound(3),
    "SIR with gamma waits": enc.SIR(
        transmission_time="gamma(mean=2,sd=1.5)", infectious_period="lognormal(mean=1,sd=1)"
    ),
    "SEIR with tables": enc.SEIR(0.4, latent_period={1: 0.3, 2: 0.7}, infectious_period=1.5),
    "SIRS with Weibull waits": enc.SIRS(
        0.4, infectious_period="weibull(mean=1,sd=0.5)", immune_period="weibull(mean=2,sd=1)"
    ),
}
SPECS = [
    "torus:side=7,dim=3",
    "torus:side=20,dim=2,rewire=0.1",
    "erdos-renyi:n=500,mean-degree=6",
    "random-regular:n=500,degree=5",
    "random-regular:n=40,degree=30",
    "configuration:n=500,degree=poisson(5)",
    "configuration:n=500,degree=power-law(2.2,2)",
    "lattice-like:n=500,degree=poisson(8)",
    "lattice-like:n=500,degree=6,order=closest,rewire=0.3",
    "watts-strogatz:n=500,degree=6,p=0.1",
    "barabasi-albert:n=500,m=3",
    "power-law:n=500,exponent=2.5,min-weight=2",
    "households:n=500",
    "households:n=500,commute=0.05",
    "households:n=500,commute=0.05,shuffle-workplaces=true",
    "complete:n=30",
]
DEGREES = [
    "poisson(4)",
    "binomial(9,0.4)",
    "negative-binomial(5,0.7)",
    "geometric(4)",
    "constant(4)",
    "power-law(2.5,2,40)",
]


def digest(*arrays):
    sha = hashlib.sha256()
    for array in map(np.asarray, arrays):
        sha.update(array.astype("<f8" if array.dtype.kind == "f" else "<i8").tobytes() + b"|")
    return sha.hexdigest()[:16]


@cache
def network(kind):
    if kind == "complete":
        return enc.graphs.complete(40)
    plain = enc.graphs.from_spec(f"configuration:n={N},degree=power-law(2.1,3)", seed=1)
    edges = plain.edges()
    if kind == "weighted":
        return enc.Graph.from_edges(edges, N, np.arange(len(edges)) % 9 / 4)
    if kind == "directed":
        return enc.Graph.from_edges(np.vstack([edges[::2], edges[::3, ::-1]]), N, directed=True)
    return plain


def conditions(n):
    ring = enc.graphs.watts_strogatz(n, 6, 0.1, seed=2)
    steps = np.arange(n) % 5 / 2
    measures = {
        "random vaccination": enc.Vaccination(0.2, efficacy=0.8),
        "vaccination by degree": enc.Vaccination(0.05, "degree"),
        "vaccination of acquaintances": enc.Vaccination(0.1, "acquaintance"),
        "vaccination of named nodes": enc.Vaccination(nodes=range(3, 20), efficacy=0.5),
        "leaky vaccination": enc.Vaccination(0.5, efficacy=0.6, leaky=True),
        "isolation": enc.Isolation(0.5, "gamma(mean=0.7,sd=0.5)"),
        "change of rate": [enc.Change(time=1, factor=0.4), enc.Change(after=1, factor=1)],
        "change of graph": enc.Change(cases=15, graph=ring),
    }
    return {
        "no intervention": {},
        "named start": {"n_initial": None, "initial_infected": [1, 2], "immune": [5, 6, 7]},
        "stopped": {"max_cases": 25},
        "node factors": {"susceptibility": steps, "infectiousness": steps[::-1] + 0.25},
    } | {name: {"interventions": measure} for name, measure in measures.items()}


def outbreaks(model, kind, condition):
    graph = network(kind)
    shared = {"seed": SEED, "n_initial": 3} | conditions(graph.n_nodes)[condition]
    shared["t_max"] = 5 if isinstance(model, enc.SIS | enc.SIRS) else None
    one = enc.simulate(graph, model, run=2, **shared)
    many = enc.ensemble(graph, model, 6, times=[0, 1, 2.5, 5], **shared)
    nodes = enc.ensemble(graph, model, 3, per_node=True, **shared)
    return digest(
        *(one.infection_times, one.onset_times, one.recovery_times, one.infectors, one.t),
        *(one.vaccinated, one.change_times, one.tree.parents),
        *(many.final_sizes, many.durations, many.S, many.I, many.R, many.cases),
        *(nodes.infection_probability, nodes.mean_arrival_time),
        enc.final_sizes(graph, model, 6, **shared),
    )


def built(make, *arguments, **keywords):
    graph = make(*arguments, **keywords)
    return digest(graph.edges(), [] if graph.positions is None else graph.positions)


def builders():
    graphs, degrees = enc.graphs, [2, 3, 4, 7] * 50
    calls = {
        "torus": (6, 3),
        "complete": (9,),
        "erdos_renyi": (300, 5, SEED),
        "configuration": (degrees, SEED),
        "random_regular": (300, 4, SEED),
        "lattice_like": (degrees, None, SEED),
        "watts_strogatz": (300, 4, 0.2, SEED),
        "barabasi_albert": (300, 2, SEED),
        "power_law": (300, 2.4, SEED),
        "households": (300, SEED),
        "from_affiliations": (np.arange(300) // 3, np.arange(300) % 11, SEED),
        "rewire": (graphs.torus(15), 0.3, SEED),
    }
    return (
        {name: partial(built, getattr(graphs, name), *given) for name, given in calls.items()}
        | {spec: partial(built, graphs.from_spec, spec, SEED) for spec in SPECS}
        | {law: lambda law=law: digest(graphs.sample_degrees(law, 300, SEED)) for law in DEGREES}
    )


def _growth(study):
    both = [study, study.twin] if study.twin else [study]
    return [part for one in both for part in (one.run, *one.generation_sizes)]


def _attributes(result, *names):
    return [getattr(result, name) for name in names]


def studies():
    plain, local = network("plain"), "lattice-like:n=300,degree=poisson(8)"
    sir, seeded = MODELS["SIR"], {"seed": SEED}
    grid = {"r0": [1.5, 3], "rewire": [0, 0.2], "vaccination.coverage": [0, 0.3]}
    periods = {"infectious_period": "gamma(mean=5,sd=2)"}
    found = {
        "growth_study": lambda: _growth(
            enc.growth_study(plain, runs=60, max_fraction=0.5, **seeded)
        ),
        "growth_study of SIR": lambda: _growth(enc.growth_study(plain, sir, 60, 0.4, **seeded)),
        "growth_study with weights": lambda: _growth(
            enc.growth_study(network("weighted"), runs=60, max_fraction=0.5, **seeded)
        ),
        "compare_growth": lambda: _growth(
            enc.compare_growth({"a": plain}, runs=40, max_fraction=0.5, **seeded).studies["a"]
        ),
        "match_reed_frost": lambda: [enc.match_reed_frost(plain, sir, 200, 0.3, **seeded).p],
        "threshold_study": lambda: [
            enc.threshold_study(local, [1.5, 3], [0, 0.5], 30, graphs=3, **seeded).final_sizes
        ],
        "rise_study": lambda: [
            enc.rise_study(local, 3, [0, 1], 4, graphs=2, large=30, **seeded).final_sizes
        ],
        "mean_incidence": lambda: [
            enc.mean_incidence(plain, sir, [0, 1, 2, 4], 64, **seeded).incidence
        ],
        "mean_incidence of a spec": lambda: [
            enc.mean_incidence(local, sir, [0, 1, 2, 4], 64, graphs=4, **seeded).incidence
        ],
        "analyze": lambda: _attributes(
            enc.analyze([6] * 200, 0.1, 2, **seeded), "incidence", "prevalence", "long_range"
        ),
        "sweep": lambda: _attributes(
            enc.sweep(local, "sir", grid, 12, graphs=3, **seeded), "final_sizes", "durations"
        ),
        "cases_averted": lambda: [
            enc.cases_averted(plain, sir, enc.Isolation(0.5, 0.3), 30, **seeded).averted
        ],
        "sampled distances": lambda: [enc.distance_distribution(plain, sample=20, **seeded)],
        "reproduction_profile": lambda: [
            part
            for kind in ("plain", "weighted", "directed", "complete")
            for model, runs in [(None, None if kind == "plain" else 64), (MODELS["SEIR"], 100)]
            for one in [enc.reproduction_profile(network(kind), model, runs, **seeded)]
            for part in (one.runs, one.R, one.twin.R)
        ],
        "from_r0 by other methods": lambda: [
            enc.SIR.from_r0(1.5, network(kind), method=method).tau
            for kind in ("directed", "complete")
            for method in ("index", "realized")
        ],
        "from_r0": lambda: [
            enc.SIR.from_r0(2, network(kind), **period).tau
            for kind in ("plain", "weighted", "directed", "complete")
            for period in ({}, periods)
        ],
    }
    return {name: lambda arrays=arrays: digest(*arrays()) for name, arrays in found.items()}


def by_state(model, measures):
    shared = {"seed": SEED, "n_initial": 10, "t_max": 40, "interventions": measures}
    one = enc.simulate(town(), model, run=1, **shared)
    many = enc.ensemble(town(), model, 6, times=[0, 10, 40], **shared)
    stays, spells = one.stays(), one.confinements()
    return digest(
        *(stays.node, stays.start, one.infectors, one.vaccinated, spells.node, spells.end),
        *(many.final_sizes, many.durations, many.totals, many.costs, *many.counts.values()),
    )


def diseases():
    three_ways = enc.State("weibull(mean=4,sd=2)", {"R": 0.5, "S": 0.3, "I": 0.2}, 1)
    models = {
        "COVID": COVID,
        "waning": enc.Disease(0.06, {"I": three_ways, "R": enc.State({5: 1, 9: 1}, "S")}),
        "SEIR": enc.SEIR(0.06, 0.5, 0.2),
        "DiscreteSIR": enc.DiscreteSIR(0.06, 0.2),
    }
    old = {"age": "old"}
    measures = {
        "no intervention": [],
        "tracing": [TESTS, TRACING, enc.Testing(on="traced", share=0.5, isolation="5,2")],
        "screening at work": [
            enc.Testing(every=3, share=0.8, sensitivity=0.7, isolation=4, layers="work"),
            enc.Tracing(0.5, "1,1", "5,2", layers="work", along="work"),
        ],
        "campaigns": [
            enc.Vaccination(0.1),
            enc.Vaccination(0.1, "degree"),
            enc.Vaccination(0.8, among=old, start=5, per_day=4, efficacy=0.7),
            enc.Vaccination(0.5, start=9, efficacy=0.5, leaky=True),
        ],
        "closures": [
            enc.Change(time=6, factor={"work": 0.3}),
            enc.Change(after=9, factor=0.5, among=old),
        ],
    }
    found = {
        f"{name}, {condition}": partial(by_state, model, planned)
        for (name, model), (condition, planned) in itertools.product(
            models.items(), measures.items()
        )
    }

    def schools():
        graph = enc.graphs.households(500, seed=SEED, schools=True)
        return digest(graph.attributes.age, *(graph.layer(one).edges() for one in graph.layers))

    return found | {"from_r0": lambda: digest([COVID.from_r0(2, town()).tau]), "schools": schools}


def timed_outbreaks(contacts, model, measures):
    shared = {"seed": SEED, "n_initial": 2, "t_max": 60, "interventions": measures}
    many = enc.ensemble(contacts, model, 20, start="random", repeat=True, **shared)
    one = enc.simulate(contacts, model, **shared)
    return digest(many.final_sizes, many.durations, many.starts, one.infection_times, one.infectors)


def timed():
    random = np.random.RandomState(SEED)  # whose numbers numpy keeps
    table = pd.DataFrame({name: random.randint(60, size=3000) for name in "tij"})
    lists = {
        name: enc.Contacts.from_frame(table, duration=length)
        for name, length in [("lasting", 1), ("instants", 0)]
    }
    models = {
        "SIR": enc.SIR(0.4, 0.2),
        "SIS": enc.SIS(0.3, 0.2),
        "Disease": enc.Disease(0.3, COVID.states | {"I": enc.State(3, "H", 1)}),
    }
    found = {
        f"{kind}, {name}, {len(measures)} measures": partial(
            timed_outbreaks, contacts, model, measures
        )
        for (kind, contacts), (name, model) in itertools.product(lists.items(), models.items())
        for measures in ([], [TESTS, TRACING])
    }
    lasting = lists["lasting"]
    found["gamma waits"] = partial(
        timed_outbreaks, lasting, enc.SIR(transmission_time="3,2", gamma=0.2), []
    )
    for kind in ("times", "timelines", "uniform"):
        found[kind] = lambda kind=kind: lasting.shuffle(kind, SEED).fingerprint
    return found | {
        "from_r0": lambda: digest([enc.SIR.from_r0(1.5, lasting, 0.2, method="index").tau]),
        "twin": lambda: digest(
            enc.reproduction_profile(lasting, models["SIR"], 64, seed=SEED).twin.R
        ),
        "timing_study": lambda: digest(
            *enc.timing_study(lasting, models["SIR"], 64, seed=SEED).final_sizes.values()
        ),
    }


def calibration():
    """The regression rounds differently on other processors, but far below these digits."""

    def fitted():
        priors = {"r0": "uniform(1,4)", "rewire": "loguniform(0.01,1)", "noise": "normal(0.1,0.1)"}
        priors |= {"reporting": "beta(4,2)", "reporting_delay": "gamma(mean=uniform(0.5,2),sd=1)"}
        counts, local = [2, 7, 15, 21, 22, 13], "lattice-like:n=300,degree=poisson(8)"
        fit = enc.calibrate(counts, local, "sir", priors, 500, n_initial=3, seed=SEED)
        return digest(fit.samples.round(4), fit.forecast(2).samples)

    return {"calibrate": fitted}


@cache
def cases():
    """For each group, the function that works out each digest."""
    groups = {
        "builders": builders(),
        "studies": studies(),
        "diseases": diseases(),
        "timed": timed(),
        "calibration": calibration(),
    }
    kinds, no_hazard = ["plain", "weighted", "directed", "complete"], ("leaky", "rate", "factors")
    for name, model in MODELS.items():
        groups[name] = {
            f"{kind}, {condition}": partial(outbreaks, model, kind, condition)
            for kind, condition in itertools.product(kinds, conditions(N))
            if name != "MaxBound" or not any(word in condition for word in no_hazard)
        }
    return groups
