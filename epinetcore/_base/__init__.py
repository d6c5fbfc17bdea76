"""The ground floor, and the one door to the compiled engine, `_core`."""

import importlib.util
import pkgutil
import sys
from pathlib import Path

# After `pip install .`, the checkout's source hides the installed package for anyone who starts
# Python there. Its compiled modules can still be used.
_package = sys.modules["epinetcore"]
if importlib.util.find_spec("epinetcore._core") is None:
    _package.__path__ = pkgutil.extend_path(_package.__path__, "epinetcore")

if importlib.util.find_spec("epinetcore._core") is None:
    raise ImportError(
        f"epinetcore's C++ engine has not been built for this Python ({sys.executable}). "
        f"In {Path(__file__).parents[2]}, run 'pip install .', or run 'make install' and then "
        "use .venv/bin/python."
    )

import epinetcore._core as _core  # noqa: E402

__all__ = ["_core"]
