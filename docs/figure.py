"""Draws the figures of the manual."""

from pathlib import Path

from matplotlib.figure import Figure

import epinetcore as enc

DOCS = Path(__file__).parent
school = enc.read_graph(DOCS.parent / "examples/school.csv", weight="minutes")
town = enc.graphs.households(20_000, seed=1)
for name, graph in {"school": school, "households": town}.items():
    figure = Figure(figsize=(6, 4), layout="constrained")
    enc.reproduction_profile(graph, seed=1).plot(figure.subplots())
    figure.savefig(DOCS / "figures" / f"{name}.png", dpi=100)
