"""What `simulate` and `ensemble` return."""

from epinetcore.results._ensemble import Ensemble
from epinetcore.results._outbreak import Outbreak

__all__ = ["Ensemble", "Outbreak"]
