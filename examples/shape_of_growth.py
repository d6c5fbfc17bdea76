"""Spricer and Trapman: does geography stop an epidemic from growing exponentially?"""

import matplotlib.pyplot as plt

import epinetcore as enc

graphs = {
    "lattice": enc.graphs.torus(300, 2),
    "short commutes": enc.graphs.households(100_000, seed=1, commute=0.003),
    "jobs shuffled": enc.graphs.households(100_000, seed=1, commute=0.003, shuffle_workplaces=True),
}
comparison = enc.compare_growth(graphs, enc.MaxBound(3), runs=1000, seed=1)
print(comparison)

comparison.plot(kind="box")
plt.savefig("shape_of_growth.png")
