"""Kresge and Petruzelli's account of Ohio in 2020: long-range contacts are cut, then restored."""

import matplotlib.pyplot as plt
import numpy as np

import epinetcore as enc

local = enc.graphs.from_spec("lattice-like:n=500000,degree=poisson(10)", seed=1)
mixed = enc.graphs.rewire(local, 0.1, seed=1)  # the same degrees, and so the same R0
model = enc.SIR.from_r0(1.9, mixed, gamma=1 / 5)  # in days

distancing = [enc.Change(cases=2000, graph=local), enc.Change(after=90, graph=mixed)]
start = {"seed": 1, "n_initial": 20, "t_max": 170}
one = enc.simulate(mixed, model, interventions=distancing, **start)
print(one)
print(enc.cases_averted(mixed, model, distancing, runs=10, **start))

_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for outbreak, name, colour in [
    (enc.simulate(mixed, model, **start), "no distancing", "#D55E00"),
    (one, "distancing", "#0072B2"),
]:
    daily = outbreak.incidence(dt=1)
    ax.semilogy(np.arange(1, len(daily)), daily[1:], color=colour, label=name)
ax.axvspan(*one.change_times, color="black", alpha=0.07, lw=0, label="local contacts only")
ax.set(xlabel="day", ylabel="new cases", ylim=(3, None))
ax.spines[["top", "right"]].set_visible(False)
ax.legend(frameon=False, loc="lower center")
plt.savefig("ohio.png")
