"""Reading large case tables, against `pandas.read_csv`, each in a fresh process."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import harness

N_DAYS, N_REGIONS, TARGET = 1000, 3000, 3

# The peak comes from /proc, since getrusage would report that of the parent process.
_MEASURE = """
import json, re, sys, time, warnings
import pandas as pd
import epinetcore as enc

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024

warnings.simplefilter("ignore")
path, options = sys.argv[1], json.loads(sys.argv[2])
started = time.process_time()
result = pd.read_csv(path) if options is None else enc.read_cases(path, **options)
seconds = time.process_time() - started
print(json.dumps([seconds, peak(), len(result) if options is None else int(result.sum())]))
"""


def _measure(path: Path, options: object) -> list[float]:
    command = [sys.executable, "-c", _MEASURE, str(path), json.dumps(options)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def _compare(work: str, path: Path, options: object, total: int, rounds: int = 5) -> None:
    runs = np.array([[_measure(path, None), _measure(path, options)] for _ in range(rounds)])
    harness.require(bool((runs[:, 1, 2] == total).all()), work)
    theirs, ours = np.median(runs, axis=0)
    ratios = [
        harness.times(ratio) + " (short)" * bool(ratio > TARGET) for ratio in (ours / theirs)[:2]
    ]
    costs = [f"{harness.duration(one[0])}, {one[1] / 1e6:.0f} MB" for one in (theirs, ours)]
    harness.row(work, *costs, *ratios)


def reading() -> None:
    rng, n_rows = np.random.default_rng(1), N_DAYS * N_REGIONS
    dates = pd.date_range("2020-01-01", periods=N_DAYS).strftime("%Y-%m-%d").to_numpy()
    totals = rng.poisson(rng.uniform(1, 300, N_REGIONS), (N_DAYS, N_REGIONS)).cumsum(axis=0)
    regions = np.array([f"Region {i}" for i in range(N_REGIONS)], dtype=object)
    harness.table(
        f"Case tables of {n_rows:,} rows: CPU time and peak memory, at most {TARGET}× pandas",
        *("Table", "pandas.read_csv", "read_cases", "Time", "Memory"),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cases.csv"
        long = {"date": dates.repeat(N_REGIONS), "region": np.tile(regions, N_DAYS)}
        pd.DataFrame(long | {"cases": totals.ravel()}).to_csv(path, index=False)
        _compare("Totals by region, added up", path, {}, totals[-1].sum())
        _compare("Totals of one region", path, {"where": {"region": "Region 7"}}, totals[-1, 7])
        people = {"onset": rng.choice(dates, n_rows), "age": rng.integers(0, 100, n_rows)}
        for kind, ids in [
            ("numbers", np.arange(n_rows)),
            ("text", [f"K{i}" for i in range(n_rows)]),
        ]:
            pd.DataFrame({"id": ids} | people).to_csv(path, index=False)
            _compare(f"Line list with {kind} for ids", path, {}, n_rows)
