"""Figures 1 to 4 and Table 1 of Spricer and Trapman (2017).

LiveJournal, roadNet-PA and the Swedish register are not used. Slashdot's mutual links, the roads of
Luxembourg and a synthetic population stand in for them.

Values named REFERENCE are fixed. They were recorded from a separate implementation that is not part
of this package and is not rerun. All other comparison values are from the paper.
"""

from functools import partial
from typing import Any

import numpy as np

import epinetcore as enc
from epinetcore.papers.workbench import (
    Claim,
    Workbench,
    colours,
    exactly,
    legend,
    mean_and_error,
    median_and_error,
    stated,
    titled,
    within,
)

TITLE = "Spricer and Trapman (2017): the shape of early growth"

SOCIAL, ROADS = "Slashdot for LJ", "Luxembourg for Rd"
SWEDEN, SWEDEN_SHUFFLED = "synthetic for Sw", "synthetic for SR"
UNRESTRICTED, BOUND_3 = enc.ReedFrost(1), enc.MaxBound(3)
NEAR_ONE, AROUND_ZERO = within("near 1", 0.9, 1.1), within("around 0", -0.25, 0.25)

# Nodes and edges, from the paper's Table 1.
SWEDISH_NODES, SWEDISH_EDGES = 7_616_569, 18_139_894
PUBLISHED_SIZES = {
    "D2": (1_000_000, 2_000_000),
    "D6": (1_000_000, 6_000_000),
    "CM": (23_133, 93_439),
}

REFERENCE_SIZES = {SOCIAL: (71_626, 365_931), ROADS: (114_599, 119_666)}
# The median a and, where it was recorded, the median r.
REFERENCE_MEDIANS = {
    "D2 unrestricted": ("0.000", "4.000"),
    "D2, c = 3": ("0.19", "1.2"),
    "D6 unrestricted": ("0.83", "3.25"),
    "D6, c = 3": ("0.953", "1.00"),
    "D6, c = 2": ("0.974", ""),
    "D6, c = 6": ("0.905", ""),
    "4-regular twin of D2, c = 3": ("1.005", "0.53"),
    "CM, c = 3": ("1.03", "0.62"),
    f"{SOCIAL}, c = 3": ("0.98", "1.0"),
    f"{ROADS}, unrestricted": ("0.52", "0.14"),
}
REFERENCE_EQ_11 = stated("1.734375")
# Neither the errors of the reference nor its numbers of epidemics were recorded. We allow it three
# standard errors of a sample of this size, which is our choice and not a fact about it.
TOLERANCE_RUNS = 300
REFERENCE_SHARES = {
    "CM": stated("0.91", 3 * (0.91 * 0.09 / TOLERANCE_RUNS) ** 0.5),
    ROADS: within("almost none", 0, 0.01),
}


def reproduce(bench: Workbench) -> None:
    graphs = _graphs(bench)
    _table_1(bench, graphs)
    _figure_1(bench, graphs["D2"])

    bounded = _study(bench, graphs, dict.fromkeys(graphs, BOUND_3))
    thinned = _study(bench, graphs, _matching_thinning(bench, graphs))
    unrestricted = _study(bench, graphs, dict.fromkeys(graphs, UNRESTRICTED))
    by_bound = {}
    for name, bounds in [("D2", (3, 4, 6)), ("D6", (2, 3, 4, 6))]:
        for c in bounds:
            model, runs = enc.MaxBound(c), bounded.studies[name].runs
            study = enc.growth_study(
                graphs[name], model, runs, twin=False, profile=False, **bench.run
            )
            by_bound[f"{name}, c = {c}"] = study

    restrictions = {"maximum bound, c = 3": bounded, "Bernoulli thinning": thinned}
    for number, kind in [(2, "cloud"), (3, "box")]:
        panels = [titled(title, one.plot, kind=kind) for title, one in restrictions.items()]
        bench.figure(f"figure_{number}", *panels, columns=1)
    bench.figure(
        "figure_4",
        titled("unrestricted", unrestricted.plot),
        titled("lattices under maximum bound", enc.GrowthComparison(by_bound).plot),
        columns=1,
    )
    _compare_lattices(bench, bounded.studies, unrestricted.studies, by_bound)
    _compare_networks(bench, bounded.studies, thinned.studies, unrestricted.studies)


def _graphs(bench: Workbench) -> dict[str, enc.Graph]:
    graphs = {"D2": enc.graphs.torus(1000, 2), "D6": enc.graphs.torus(10, 6)}
    for name, file_name, options in [
        ("CM", "CA-CondMat.txt", {}),
        (SOCIAL, "soc-Slashdot0902.txt", {"mutual": True}),
        (ROADS, "road-luxembourg-osm.mtx", {}),
    ]:
        if graph := bench.network(name, file_name, **options):
            graphs[name] = enc.Graph.from_edges(graph.edges())  # the paper has no isolated nodes
    # 0.02 of the side of a square with Sweden's area is 13 km.
    n = bench.scale(SWEDISH_NODES, 200_000)
    commute = 0.02 * (SWEDISH_NODES / n) ** 0.5
    for name, shuffled in [(SWEDEN, False), (SWEDEN_SHUFFLED, True)]:
        graphs[name] = enc.graphs.households(
            n, bench.seed, commute=commute, shuffle_workplaces=shuffled
        )
    return graphs


def _table_1(bench: Workbench, graphs: dict[str, enc.Graph]) -> None:
    for name, (nodes, edges) in (PUBLISHED_SIZES | REFERENCE_SIZES).items():
        if graph := graphs.get(name):
            source = "paper" if name in PUBLISHED_SIZES else "independent"
            bench.compare(f"Table 1: {name}, nodes", graph.n_nodes, 0, **{source: exactly(nodes)})
            bench.compare(f"Table 1: {name}, edges", graph.n_edges, 0, **{source: exactly(edges)})
    bench.compare(
        f"Table 1: {SWEDEN}, mean degree (by design)",
        *mean_and_error(graphs[SWEDEN].degrees),
        paper=stated(f"{2 * SWEDISH_EDGES / SWEDISH_NODES:.1f}"),
    )


def _figure_1(bench: Workbench, lattice: enc.Graph) -> None:
    graphs = {
        "square lattice": lattice,
        "Erdős-Rényi": enc.graphs.erdos_renyi(10**6, 4, bench.seed),
        "geometric degrees": enc.graphs.from_spec(
            "configuration:n=1e6,degree=geometric(4)", bench.seed
        ),
    }
    curves = {}
    for name, graph in graphs.items():
        run = enc.final_sizes(graph, UNRESTRICTED, 20, max_cases=100, **bench.run).argmax()
        outbreak = enc.simulate(graph, UNRESTRICTED, run=int(run), t_max=25, **bench.run)
        curves[name] = outbreak.generation_sizes

    styles = ["-", ":", "--"]

    def draw(ax: Any, transform: Any, **axes: str) -> None:
        for (name, sizes), colour, dashes in zip(curves.items(), colours(), styles, strict=False):
            ax.plot(transform(sizes), dashes, color=colour, marker=".", label=name)
        ax.set(xlabel="generation", **axes)
        legend(ax)

    bench.figure(
        "figure_1",
        partial(draw, transform=np.asarray, ylabel="new cases", yscale="log"),
        partial(draw, transform=enc.fitting.reproduction_numbers, ylabel="$I_i / I_{i-1}$"),
    )
    gap = np.abs(curves["square lattice"][1:] - 4 * np.arange(1, 26)).max()
    bench.compare("D2 unrestricted: largest deviation from 4i", gap, paper=exactly(0))


def _matching_thinning(bench: Workbench, graphs: dict[str, enc.Graph]) -> dict[str, Any]:
    models = {}
    for name, graph in graphs.items():
        if name == ROADS:  # maximum bound dies out there, so only its R0 can be matched
            critical = enc.theory.critical_transmissibility(graph)
            models[name] = enc.ReedFrost(enc.theory.r0(graph, BOUND_3) * critical)
        else:
            models[name] = enc.match_reed_frost(graph, runs=bench.scale(200, 30), **bench.run)
    return models


def _study(
    bench: Workbench, graphs: dict[str, enc.Graph], models: dict[str, Any]
) -> enc.GrowthComparison:
    studies = {}
    for name, model in models.items():
        runs = bench.scale(10_000, 300 if graphs[name].n_nodes > 10**5 else 2000)
        twin = name in ("D2", "CM", SOCIAL)
        studies[name] = enc.growth_study(
            graphs[name], model, runs, twin=twin, profile=False, **bench.run
        )
    return enc.GrowthComparison(studies)


def _compare(bench: Workbench, name: str, study: Any, paper: Claim | None) -> None:
    a, r = REFERENCE_MEDIANS.get(name, ("", ""))
    for symbol, values, claim, text in [("a", study.a, paper, a), ("r", study.r, None, r)]:
        if claim or text:
            median, error = median_and_error(values)
            margin = 3 * error * (len(values) / TOLERANCE_RUNS) ** 0.5
            independent = stated(text, margin) if text else None
            bench.compare(f"{name}: median {symbol}", median, error, claim, independent)


def _compare_lattices(
    bench: Workbench,
    bounded: dict[str, Any],
    unrestricted: dict[str, Any],
    by_bound: dict[str, Any],
) -> None:
    compare = partial(_compare, bench)
    compare("D2 unrestricted", unrestricted["D2"], Claim("linear, so 0", 0, 0))
    compare("D2, c = 3", bounded["D2"], AROUND_ZERO)
    limit = within("4/5 in the limit", 0.75, 0.85)
    compare("D6 unrestricted", unrestricted["D6"], limit)
    compare("D6, c = 3", bounded["D6"], stated("0.95"))
    compare("D6, c = 2", by_bound["D6, c = 2"], within("above c = 3", 0.955, 1.1))
    compare("D6, c = 6", by_bound["D6, c = 6"], within("below c = 3", 0.8, 0.945))
    compare("4-regular twin of D2, c = 3", bounded["D2"].twin, NEAR_ONE)

    regular = enc.graphs.random_regular(100, 4, bench.seed)
    offspring = enc.theory.r0(regular, BOUND_3)
    bench.compare("Eq. 11, 4-regular, c = 3", offspring, independent=REFERENCE_EQ_11)


def _compare_networks(
    bench: Workbench, bounded: dict[str, Any], thinned: dict[str, Any], unrestricted: dict[str, Any]
) -> None:
    compare = partial(_compare, bench)
    for name in ("CM", SOCIAL, SWEDEN):
        if name in bounded:
            compare(f"{name}, c = 3", bounded[name], NEAR_ONE)
        if name in thinned:
            compare(f"{name}, p = {thinned[name].model.p}", thinned[name], NEAR_ONE)
    compare(f"{SWEDEN_SHUFFLED}, c = 3", bounded[SWEDEN_SHUFFLED], NEAR_ONE)
    (local, local_error), (shuffled, shuffled_error) = (
        median_and_error(bounded[name].r) for name in (SWEDEN, SWEDEN_SHUFFLED)
    )
    slower = within("geography lowers r", -1, 0)
    error = np.hypot(local_error, shuffled_error)
    bench.compare("synthetic, c = 3: median r, Sw minus SR", local - shuffled, error, slower)

    if ROADS in bounded:
        compare(f"{ROADS}, unrestricted", unrestricted[ROADS], AROUND_ZERO)
    for name, independent in REFERENCE_SHARES.items():
        if study := bounded.get(name):
            reached = np.arange(study.runs) >= study.left_out["died_out"]
            quantity = f"{name}, c = 3: share that reach 1%"
            bench.compare(quantity, *mean_and_error(reached), independent=independent)
