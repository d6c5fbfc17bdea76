"""Figures 2 to 10 of Kresge and Petruzelli (2021), whose Figure 1 is not a simulation.

Values named REFERENCE are fixed. They were recorded from a separate implementation that is not part
of this package and is not rerun. All other comparison values are from the paper.
"""

from functools import partial
from typing import Any

import numpy as np

import epinetcore as enc
from epinetcore.papers import ohio
from epinetcore.papers.workbench import (
    Workbench,
    median_and_error,
    stated,
    titled,
    within,
)

TITLE = "Kresge and Petruzelli (2021): from lattice-like to configuration model"

LARGE = {1.5: 80, 2.0: 60, 3.0: 50}  # the paper's cut-offs for a large epidemic, by R0
TABLE_P = [0, 0.03, 0.1, 0.4, 1]
# By R0, a value for each of TABLE_P and then the large-population limit. The recorded standard
# errors are 0.003 for the probabilities and at most 4 for the sizes, of which we allow three.
REFERENCE_PROBABILITY = {
    1.5: ["0.138", "0.197", "0.269", "0.356", "0.363", "0.3677"],
    2.0: ["0.459", "0.492", "0.518", "0.548", "0.557", "0.5525"],
    3.0: ["0.730", "0.728", "0.731", "0.738", "0.744", "0.7381"],
}
REFERENCE_SIZE = {
    1.5: ["187", "335", "628", "895", "934", "0.5828"],
    2.0: ["716", "1,093", "1,198", "1,264", "1,277", "0.7968"],
    3.0: ["1,482", "1,489", "1,495", "1,503", "1,506", "0.9405"],
}
# The median shape a by p, on 200,000 nodes. No errors were recorded, so we allow them 0.02.
REFERENCE_SHAPE = {0: "0.53", 0.01: "0.84", 0.05: "0.96", 1: "1.00"}
PUBLISHED = {
    ("mean_size", 2.0, 0): stated("532"),
    ("mean_size", 2.0, 0.1): within("over twice 532", 1064, 1600),
    ("mean_size", 3.0, 0): within("about 1,500", 1450, 1550),
    ("mean_size", 3.0, 1): within("about 1,500", 1450, 1550),
    ("probability", 3.0, 0): within("almost certain", 0.9, 1),
}


def reproduce(bench: Workbench) -> None:
    _networks(bench)
    _thresholds(bench)
    _theory(bench)
    _regression(bench)
    ohio.reproduce(bench)


def _networks(bench: Workbench) -> None:
    few = enc.graphs.sample_degrees("poisson(6)", 150, bench.seed)
    by_index, closest = (
        enc.graphs.lattice_like(few, seed=bench.seed, order=order) for order in ("index", "closest")
    )
    bench.figure(
        "figure_2", titled("node by node", by_index.plot), titled("closest first", closest.plot)
    )
    rewired = {p: enc.graphs.rewire(by_index, p, bench.seed) for p in (0, 0.5, 1)}
    bench.figure("figure_3", *(titled(f"$p$ = {p}", graph.plot) for p, graph in rewired.items()))
    rings = {p: enc.graphs.watts_strogatz(16, 4, p, bench.seed) for p in (0, 0.2, 1)}
    panels = (titled(f"Watts-Strogatz, $p$ = {p}", ring.plot) for p, ring in rings.items())
    bench.figure("figure_10", *panels)

    degrees = enc.graphs.sample_degrees("poisson(10)", 1600, bench.seed)
    analysis = enc.analyze(degrees, p=0.01, r0=2, **bench.run)
    bench.figure(
        "figure_4",
        partial(analysis.plot, kind="network"),
        analysis.plot,
        partial(analysis.plot, log=True),
        partial(analysis.plot, kind="distances"),
        partial(analysis.plot, kind="effective_r"),
        columns=3,
    )


def _thresholds(bench: Workbench) -> None:
    p = bench.scale([*(np.arange(41) / 400), *(np.arange(2, 11) / 10)], [*TABLE_P, 0.2])
    graphs = bench.scale(2000, 200)
    study = enc.threshold_study(p=p, runs=2000, graphs=graphs, large=LARGE, **bench.run)
    cells = [(1.5, 0), (1.5, 0.2), (1.5, 1), (2, 0), (2, 0.03), (2, 1)]
    histograms = (partial(study.plot, kind="histogram", r0=r0, p=share) for r0, share in cells)
    bench.figure("figure_5", *histograms, columns=3)
    bench.figure("figure_6", study.plot)
    bench.figure("figure_7", partial(study.plot, kind="mean_size"))
    for r0 in bench.scale(list(LARGE), [2.0]):
        bench.canvas.animation(f"kresge_final_sizes_r0_{r0:g}.gif", partial(study.animate, r0))

    for r0, claim in [
        (1.5, within("about 0.2", 0.1, 0.3)),
        (2.0, within("0.03", 0.01, 0.05)),
        (3.0, within("already at 0", 0, 0.005)),
    ]:
        opens = study.gap_opens[r0]
        quantity = f"R0 = {r0:g}: p at which the gap opens"
        bench.compare(quantity, np.nan if opens is None else opens, paper=claim)

    table = study.to_frame().set_index(["r0", "p"])
    for column, words, reference, margin in [
        ("probability", "probability of a large epidemic", REFERENCE_PROBABILITY, 3 * 0.003),
        ("mean_size", "mean size of large epidemics", REFERENCE_SIZE, 3 * 4),
    ]:
        for r0 in LARGE:
            for share, text in zip(TABLE_P, reference[r0], strict=False):
                bench.compare(
                    f"R0 = {r0:g}, p = {share:g}: {words}",
                    table.loc[(r0, share), column],
                    table.loc[(r0, share), f"{column}_error"],
                    PUBLISHED.get((column, r0, share)),
                    stated(text, margin),
                )


def _theory(bench: Workbench) -> None:
    """The reference values are for exactly Poisson degrees, so we allow a sample of them 0.001."""
    graph = enc.graphs.from_spec("configuration:n=2e5,degree=poisson(10)", bench.seed)
    for r0 in LARGE:
        model = enc.SIR.from_r0(r0, graph)
        for words, formula, reference in [
            (
                "probability of a large epidemic",
                enc.theory.outbreak_probability,
                REFERENCE_PROBABILITY,
            ),
            ("attack rate", enc.theory.attack_rate, REFERENCE_SIZE),
        ]:
            claim = stated(reference[r0][-1], 0.001)
            bench.compare(f"R0 = {r0:g}, theory: {words}", formula(graph, model), independent=claim)

    local = enc.graphs.from_spec("lattice-like:n=2e5,degree=poisson(10)", bench.seed)
    for p, text in REFERENCE_SHAPE.items():
        rewired = enc.graphs.rewire(local, p, bench.seed)
        study = enc.growth_study(
            rewired, runs=bench.scale(10_000, 500), twin=False, profile=False, **bench.run
        )
        shape = {0.0: within("linear", -0.25, 0.25), 1.0: within("exponential", 0.9, 1.1)}.get(p)
        quantity = f"n = 200,000, c = 3, p = {p:g}: median a"
        bench.compare(quantity, *median_and_error(study.a), shape, stated(text, 0.02))


def _regression(bench: Workbench) -> None:
    """The paper gives no interval for incidence, so only the trends can be compared."""
    p = np.linspace(0, 1, bench.scale(101, 11))
    for number, large in [(8, None), (9, LARGE)]:
        rises = [enc.rise_study(r0=r0, p=p, runs=10, large=large, **bench.run) for r0 in LARGE]
        bench.figure(f"figure_{number}", *(rise.plot for rise in rises))
    for r0, rise in zip(LARGE, rises, strict=True):
        claim = within("constant", -0.1, 0.1) if r0 == 1.5 else within("rises", 0.1, 10)
        bench.compare(f"R0 = {r0:g}: growth rate b, p > 0.5 minus p < 0.15", *_change(rise), claim)


def _change(rise: Any) -> tuple[float, float]:
    table = rise.to_frame().dropna()
    high, high_error = median_and_error(table.b[table.p > 0.5])
    low, low_error = median_and_error(table.b[table.p < 0.15])
    return high - low, float(np.hypot(high_error, low_error))
