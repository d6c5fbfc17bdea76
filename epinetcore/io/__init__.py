"""Reading and writing files."""

import pkgutil

# As for the package itself: in a checkout, the Cython module may be in the installed copy.
__path__ = pkgutil.extend_path(__path__, __name__)

from epinetcore.io._files import FileFormatError
from epinetcore.io._graphs import read_graph, write_graph

__all__ = ["FileFormatError", "read_graph", "write_graph"]
