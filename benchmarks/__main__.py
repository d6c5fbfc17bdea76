import platform
import sys
from importlib.metadata import version
from pathlib import Path

from benchmarks import (
    calibration,
    case_tables,
    contacts,
    coverage,
    diseases,
    forecasts,
    graph_work,
    large_jobs,
    models,
    nowcasts,
    rt_coverage,
    scaling,
    simulation,
    sizes,
    studies,
    survival,
)

SUITES = {
    "simulation": simulation.against_peers,
    "sizes": sizes.against_peers,
    "models": models.against_eon,
    "diseases": diseases.against_seir,
    "diseases-eon": diseases.against_eon,
    "contacts": contacts.against_static,
    "contact-files": contacts.reading,
    "builders": graph_work.builders,
    "reading": graph_work.reading,
    "case-tables": case_tables.reading,
    "distances": graph_work.distances,
    "fitting": graph_work.fitting,
    "coverage": coverage.coverage,
    "rt": rt_coverage.coverage,
    "nowcasts": nowcasts.nowcasts,
    "forecasts": forecasts.forecasts,
    "calibration": calibration.lattice,
    "calibration-reports": calibration.reports,
    "calibration-classics": calibration.classics,
    "survival": survival.survival,
    "threads": scaling.threads,
    "sweeps": studies.overhead,
    "cluster": studies.cluster,
    "small-outbreaks": scaling.small_outbreaks,
    "lattice-like": scaling.lattice_like,
    "cliffs": scaling.cliffs,
    "memory": large_jobs.memory,
    "largest": large_jobs.largest,
}
PACKAGES = [
    "epinetcore",
    "numpy",
    "scipy",
    "EoN",
    "cynetdiff",
    "igraph",
    "networkit",
    "distributed",
]


def processor() -> str:
    description = Path("/proc/cpuinfo")
    lines = description.read_text().splitlines() if description.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return f"{names[0]}, {len(names)} cores" if names else platform.processor()


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SUITES):
        raise SystemExit(f"the suites are {', '.join(SUITES)}, got {', '.join(unknown)}")
    versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    print(f"{processor()}; Python {platform.python_version()}, {versions}")
    for name in sys.argv[1:] or SUITES:
        SUITES[name]()
