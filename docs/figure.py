"""Draws growth.png for the README."""

from pathlib import Path

from matplotlib.figure import Figure

import epinetcore as enc

graph = enc.graphs.from_spec("lattice-like:n=50000,degree=poisson(10)", seed=1)
study = enc.growth_study(graph, seed=1)
figure = Figure(figsize=(9, 3), layout="constrained")
for ax, kind in zip(figure.subplots(1, 2), ["curves", "cloud"], strict=True):
    study.plot(ax, kind)
figure.savefig(Path(__file__).with_name("growth.png"), dpi=100)
