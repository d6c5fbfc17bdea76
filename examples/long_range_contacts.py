"""Kresge and Petruzelli: how many long-range contacts tip an outbreak into a large epidemic?"""

import matplotlib.pyplot as plt

import epinetcore as enc

study = enc.threshold_study(
    "lattice-like:n=1600,degree=poisson(10)",
    r0=[1.5, 2, 3],
    p=[0, 0.01, 0.03, 0.1, 0.2, 0.4],
    runs=1000,
    seed=1,
)
print(study)

study.plot(kind="mean_size")
plt.savefig("long_range_contacts.png")
