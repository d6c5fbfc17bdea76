"""Table 1 and Exercises 2, 4, 6 and 7 of Just, Callender, LaMar and Xin (2015).

Values named REFERENCE are fixed. They were recorded from a separate implementation that is not part
of this package and is not rerun. All other comparison values are from the paper or its formulas.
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
    stated,
    titled,
    within,
)

TITLE = "Just, Callender, LaMar and Xin (2015): the replacement number"

WEEKLY_CASES = [1, 3, 6, 12, 17, 26, 38, 59, 57, 46]  # the paper's Table 1

# By the last week fitted: the growth rate, and R0 by the next-generation and by the ODE model.
REFERENCE_FITS = {4: ("0.705", "2.02", "1.705"), 5: ("0.634", "1.885", "1.634")}
# The mean sizes of generations 1 to 4. Their errors were not recorded, so we allow them 1.5%.
REFERENCE_REGULAR = ("2.40", "3.80", "5.91", "9.00")
REFERENCE_ERDOS_RENYI = ("2.41", "5.60", "12.0", "22.1")
REFERENCE_TOLERANCE = 0.015


def reproduce(bench: Workbench) -> None:
    _table_1(bench)
    _uniform_mixing(bench)
    _exercise_4(bench)
    _exercises_6_and_7(bench)


def _table_1(bench: Workbench) -> None:
    """The paper leaves the answers to the reader."""
    for last, texts in REFERENCE_FITS.items():
        fit = enc.fitting.r0_from_incidence(WEEKLY_CASES[: last + 1])
        ours = {
            "growth rate": fit.rate,
            "R0, next generation": fit.next_generation,
            "R0, ODE": fit.ode,
        }
        for (name, value), text in zip(ours.items(), texts, strict=True):
            bench.compare(f"Table 1, weeks 0 to {last}: {name}", value, independent=stated(text))

    def draw(ax: Any) -> None:
        weeks, rate = np.arange(5), enc.fitting.r0_from_incidence(WEEKLY_CASES[:5]).rate
        level = np.mean(np.log(WEEKLY_CASES[:5]) - rate * weeks)
        ax.plot(WEEKLY_CASES, "o", color=colours()[0], label="Table 1")
        ax.plot(np.exp(level + rate * weeks), color=colours()[1], label="fit to weeks 0 to 4")
        ax.set(xlabel="week", ylabel="new cases", yscale="log")
        legend(ax)

    bench.figure("table_1", draw)


def _uniform_mixing(bench: Workbench) -> None:
    n = bench.scale(10**7, 10**6)
    model = enc.ReedFrost(2 / (n - 1))
    many = enc.ensemble(enc.graphs.complete(n), model, 20_000, times=[5], t_max=5, **bench.run)
    eq_5 = Claim("R0^5 = 32", 2**5, 2**5)
    bench.compare(f"Eq. 5, n = {n:,}, R0 = 2: I(5)", *mean_and_error(many.I[:, 0]), eq_5)

    ode, epsilon = enc.theory.UniformSIR(tau=2e-4, gamma=1, n=10_000), 0.05
    until = ode.bounds_hold_until(epsilon)
    share = ode.solve([until]).S[0] / ode.n
    bench.compare("Exercise 2, ε = 0.05: S(T) / N", share, paper=within("at least 1 − ε", 0.95, 1))

    def draw(ax: Any) -> None:
        t = np.linspace(0, 15, 200)
        bounds = ode.prevalence_bounds(t, epsilon)
        ax.fill_between(t, *bounds, color=colours()[5], alpha=0.5, lw=0, label="bounds of Eq. 11")
        ax.plot(t, ode.solve(t).I, color=colours()[1], label="solution")
        ax.axvline(until, color="black", lw=0.8, ls="--", label="the bounds hold until here")
        ax.set(xlabel="time", ylabel="number infectious", yscale="log", ylim=(1, ode.n))
        legend(ax)

    bench.figure("exercise_2", draw)


def _exercise_4(bench: Workbench) -> None:
    for n, k, b, bound in [(15, 2, 0.75, 0.75), (16, 3, 0.5, 1)]:
        name, model = f"Exercise 4, k = {k}, b = {b}", enc.ReedFrost(b)
        graph = enc.graphs.random_regular(n, k, bench.seed)
        bench.compare(f"{name}: R0", enc.theory.index_r0(graph, model), paper=exactly(1.5))
        bench.compare(f"{name}: R_ub", enc.theory.r0(graph, model), paper=exactly(bound))
        later = []
        for run in range(bench.scale(1000, 100)):
            times = enc.simulate(graph, model, run=run, **bench.run).infection_times
            later += [
                enc.theory.replacement_number(
                    graph, model, graph.labels[times == t], graph.labels[times < t]
                )
                for t in np.unique(times[(times > 0) & np.isfinite(times)])
            ]
        quantity = f"{name}: largest replacement number at t > 0"
        bench.compare(quantity, max(later), paper=within("at most R_ub", 0, bound))


def _exercises_6_and_7(bench: Workbench) -> None:
    model, runs, t = enc.ReedFrost(0.8), bench.scale(50_000, 3000), np.arange(5)
    regular = enc.theory.generation_bounds(enc.graphs.random_regular(200, 3, 1), model, t).upper
    panels = []
    for name, spec, bounds, reference in [
        ("Exercise 6, 3-regular", "random-regular:n=200,degree=3", regular, REFERENCE_REGULAR),
        (
            "Exercise 7, Erdős-Rényi",
            "erdos-renyi:n=200,mean-degree=3",
            2.4**t,
            REFERENCE_ERDOS_RENYI,
        ),
    ]:
        means = enc.mean_incidence(spec, model, t, runs, graphs=runs, **bench.run)
        for i, text in enumerate(reference):
            # The paper's formula ignores depletion, so we accept up to 15% less on 200 nodes.
            predicted = round(bounds[i + 1], 2)
            claim = within(f"about {predicted:g}", round(0.85 * bounds[i + 1], 2), predicted)
            margin = REFERENCE_TOLERANCE * float(text)
            ours = means.incidence[i], means.error[i]
            bench.compare(
                f"{name}: I({i + 1})", *ours, claim if i < 3 else None, stated(text, margin)
            )
        panels.append(titled(name, partial(_draw_generations, means=means, regular=regular)))
    bench.figure("exercises_6_and_7", *panels)


def _draw_generations(ax: Any, means: Any, regular: Any) -> None:
    t = np.arange(len(regular))
    ax.plot(t, 2.4**t, ":", color=colours()[1], label="$R_0^t$")
    ax.plot(t, regular, "--", color=colours()[2], label="$R_0 R_{ub}^{t-1}$ for degree 3")
    ax.plot(t, [1, *means.incidence], "o", color=colours()[0], label="simulated")
    ax.set(xlabel="generation $t$", ylabel="mean number infectious", xticks=t)
    legend(ax)
