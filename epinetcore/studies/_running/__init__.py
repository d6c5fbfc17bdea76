"""How studies run: in pieces, on threads or a cluster, which a folder may keep."""

from epinetcore.studies._running.folder import study_seed
from epinetcore.studies._running.job import Arrays, Job
from epinetcore.studies._running.runner import run_job

__all__ = ["Arrays", "Job", "run_job", "study_seed"]
