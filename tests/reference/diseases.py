"""A disease and a population that several tests share."""

import numpy as np

import epinetcore as enc

COVID = enc.Disease(
    tau=0.05,
    states={
        "E": enc.State("lognormal(mean=3,sd=1.5)", to={"P": 0.6, "A": 0.4}),
        "P": enc.State(2, to="I", infectiousness=1),
        "A": enc.State("gamma(mean=6,sd=2)", to="R", infectiousness=0.5),
        "I": enc.State(
            "gamma(mean=5,sd=2)",
            to=enc.By("age", {"young": "R", "old": {"R": 0.8, "H": 0.2}}),
            infectiousness=1,
        ),
        "H": enc.State(10, to={"R": 0.8, "D": 0.2}),
    },
)
COVID_FILE = """
tau = 0.05  # per contact and day

[states.E]
duration = "lognormal(mean=3,sd=1.5)"
to = { P = 0.6, A = 0.4 }

[states.P]
duration = 2
to = "I"
infectiousness = 1

[states.A]
duration = { mean = 6, sd = 2 }
to = 'R'
infectiousness = 5e-1

[states.I]
duration = "5,2"
infectiousness = 1
to.by = "age"
to.values.young = "R"
to.values."old" = { R = 0.8, H = 0.2 }

[states."H"]
duration = 10
[states.H.to]
R = 0.8
D = 0.2
"""
TESTS = enc.Testing(on="I", share=0.6, delay=1, isolation=10)
TRACING = enc.Tracing(share=0.8, delay=1, quarantine=14)


def town(n=300):
    """A quarter of the people are old. Each pair meets at home or at work, and a few in both."""
    edges = enc.graphs.erdos_renyi(n, 10, seed=1).edges()
    layers = [*np.where(np.arange(len(edges)) % 3 == 0, "home", "work"), *["work"] * 10]
    ages = np.where(np.arange(n) % 4 == 0, "old", "young")
    pairs = np.vstack([edges, edges[:30:3]])
    return enc.Graph.from_edges(pairs, n, layers=layers, attributes={"age": ages})
