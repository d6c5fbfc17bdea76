"""Real contacts: a weighted or timed infection beside a plain one, and the speed of reading."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

import epinetcore as enc
from benchmarks import harness
from benchmarks.large_jobs import in_new_process, measured

DAY = 86_400
RUNS = 20_000
FOLDER = "networks/sociopatterns"
# A weight is a pair's seconds in contact over the whole record, so it takes a far smaller tau.
TAUS = {"Weighted": (2e-9, 1e-8), "Timed": (0.0005, 0.002)}


def _sizes(network: Any, model: enc.Model, seed: int, **playback: Any) -> np.ndarray:
    return enc.ensemble(network, model, RUNS, seed=seed, threads=1, **playback).final_sizes


def _like_sized(graph: enc.Graph, gamma: float, size: float) -> enc.SIR:
    def excess(ratio: float) -> float:
        return float(_sizes(graph, enc.SIR(ratio * gamma, gamma), 0).mean() - size)

    return enc.SIR(optimize.brentq(excess, 1e-3, 1, rtol=1e-3) * gamma, gamma)


def against_static() -> None:
    """The unweighted aggregate has its tau set to give the same mean size as the network."""
    _against_plain("Weighted", enc.Contacts.aggregate, 2.5)
    _against_plain("Timed", lambda contacts: contacts, 1.5)
    _longer_records()


def _against_plain(kind: str, network_of: Callable[[enc.Contacts], Any], target: float) -> None:
    columns = "List", "tau", "Mean size", "Unweighted SIR", f"{kind} SIR (target {target}×)"
    harness.table(f"{kind} contacts, per infection", *columns)
    for name, file in [("Hospital", "hospital_lyon_contacts"), ("Conference", "SFHH_tij")]:
        contacts = enc.read_contacts(harness.data() / FOLDER / f"{file}.dat.gz")
        network, graph = network_of(contacts), contacts.aggregate().unweighted()
        for tau in TAUS[kind]:
            model = enc.SIR(tau, 1 / DAY)
            size = _sizes(network, model, 0).mean()
            contenders = {
                "static": partial(_sizes, graph, _like_sized(graph, 1 / DAY, size)),
                kind: partial(_sizes, network, model),
            }
            static, other = harness.race(contenders, 9, np.sum).values()
            ratio = static.speed_up_over(other)
            verdict = f"{harness.duration(other.cost)}, {harness.times(ratio)}"
            harness.row(
                name,
                tau,
                f"{size:.1f}",
                harness.duration(static.cost),
                verdict + " (short)" * (ratio > target),
            )


def _longer_records() -> None:
    harness.table(
        "The hospital's record, made longer by copies", "Copies", "Contacts", "Per infection"
    )
    table = enc.read_contacts(harness.data() / FOLDER / "hospital_lyon_contacts.dat.gz").to_frame()
    table = table.drop(columns="end")
    for copies in (4, 32, 256):
        longer = pd.concat(table.assign(start=table.start + 5 * DAY * k) for k in range(copies))
        contacts = enc.Contacts.from_frame(longer, duration=20)
        work = partial(_sizes, contacts, enc.SIR(0.0005, 1 / DAY))
        (timed,) = harness.race({"timed": work}, 5, np.sum).values()
        harness.row(copies, f"{contacts.n_contacts:,}", harness.duration(timed.cost))


def _write(path: Path, n_rows: int, rows_per_pair: int, with_times: bool) -> None:
    """In order of time, among 100,000 people."""
    rng = np.random.default_rng(1)
    pairs = rng.integers(100_000, size=(n_rows // rows_per_pair, 2))
    with path.open("w") as file:
        for first in range(0, n_rows, 10**6):
            times = 20 * (np.arange(first, first + 10**6) // 100)
            rows = np.column_stack([times, rng.choice(pairs, 10**6)])[:, 0 if with_times else 1 :]
            file.write(
                ("%d %d %d\n" if with_times else "%d %d\n") * 10**6 % tuple(rows.ravel().tolist())
            )


def _memory(path: Path) -> tuple[str, ...]:
    contacts, seconds, peak, held = measured(lambda: enc.read_contacts(path, duration=20))
    each = (f"{size / contacts.n_contacts:.1f}" for size in (held, peak))
    return f"{contacts.n_contacts:,}", harness.duration(seconds), *each


def reading() -> None:
    with tempfile.TemporaryDirectory() as folder:
        timed, plain = Path(folder, "contacts.txt"), Path(folder, "edges.txt")
        columns = "Rows per pair", "Edge list", "Contacts", "Speed by rows", "By bytes (target 0.5)"
        harness.table("Reading 10⁷ rows, with and without their times", *columns)
        for rows_per_pair in (30, 1):
            _write(timed, 10**7, rows_per_pair, True)
            _write(plain, 10**7, rows_per_pair, False)
            contenders = {
                "edges": lambda _: enc.read_graph(plain).n_edges,
                "contacts": lambda _: enc.read_contacts(timed, duration=20).aggregate().n_edges,
            }
            edges, contacts = harness.race(contenders, 5).values()
            harness.require(edges.outputs == contacts.outputs, "they found other pairs")
            speed = contacts.speed_up_over(edges)
            speeds = f"{speed:.2f}", f"{speed * timed.stat().st_size / plain.stat().st_size:.2f}"
            harness.row(rows_per_pair, *map(harness.duration, (edges.cost, contacts.cost)), *speeds)

        columns = "Contacts", "Reading", "Bytes held for each (target 32)", "At the peak"
        harness.table("Memory, at 30 contacts per pair", *columns)
        _write(timed, 10**8, 30, True)
        harness.row(*in_new_process(_memory, timed))
