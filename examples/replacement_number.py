"""Just et al.: on a sparse network, later cases infect fewer people than the index case."""

import matplotlib.pyplot as plt

import epinetcore as enc

graph = enc.graphs.random_regular(5000, 3, seed=1)
model = enc.ReedFrost(0.8)
outbreak = enc.simulate(graph, model, n_initial=20, seed=1)

plt.plot(outbreak.t, outbreak.replacement_numbers(), "o-", label="simulated")
plt.axhline(enc.theory.index_r0(graph, model), color="black", linestyle=":", label="index case")
plt.axhline(
    enc.theory.r0(graph, model), color="black", linestyle="--", label="later cases, at most"
)
plt.xlabel("generation")
plt.ylabel("replacement number")
plt.legend()
plt.savefig("replacement_number.png")
