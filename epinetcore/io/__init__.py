"""Reading and writing files."""

import pkgutil

# As for the package itself: in a checkout, the Cython module may be in the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

from epinetcore._base.files import FileFormatError
from epinetcore._storage.saving import load
from epinetcore.io._cases.reading import CaseDataWarning, read_cases
from epinetcore.io._cases.reports import read_reports
from epinetcore.io._disease_files import read_disease
from epinetcore.io._graphs.contacts import read_contacts
from epinetcore.io._graphs.reading import read_graph
from epinetcore.io._graphs.writing import write_graph

__all__ = [
    "CaseDataWarning",
    "FileFormatError",
    "load",
    "read_cases",
    "read_contacts",
    "read_disease",
    "read_graph",
    "read_reports",
    "write_graph",
]
