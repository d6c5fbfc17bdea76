"""Reading and writing files."""

import pkgutil

# As for the package itself: in a checkout, the Cython module may be in the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

from epinetcore.io._cases import CaseDataWarning, read_cases
from epinetcore.io._files import FileFormatError
from epinetcore.io._graph_reading import read_graph
from epinetcore.io._graph_writing import write_graph
from epinetcore.io._saved import load

__all__ = ["CaseDataWarning", "FileFormatError", "load", "read_cases", "read_graph", "write_graph"]
