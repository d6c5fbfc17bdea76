import ast
import shutil
import subprocess
import sys
from pathlib import Path

from epinetcore import _core

ROOT = Path(__file__).parents[1]


def python(*arguments, cwd):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=cwd)


def test_importing_loads_no_heavy_library(tmp_path):
    program = "import sys, epinetcore; print({'pandas', 'matplotlib', 'scipy'} & set(sys.modules))"
    assert python("-c", program, cwd=tmp_path).stdout == "set()\n"


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    shutil.copytree(ROOT / "epinetcore", tmp_path / "epinetcore")
    message = python("-S", "-c", "import epinetcore", cwd=tmp_path).stderr
    assert "has not been built" in message
    assert "pip install ." in message


def test_the_stubs_name_what_the_engine_has():
    def declared(body):
        nodes = {
            getattr(node, "name", None) or node.target.id: node
            for node in body
            if not isinstance(node, ast.Import | ast.ImportFrom | ast.Expr)
        }
        return {name: node for name, node in nodes.items() if not name.startswith("_")}

    body = ast.parse((ROOT / "epinetcore/_core.pyi").read_text()).body
    stubs = declared(body)
    classes = {node.name: node.body for node in body if isinstance(node, ast.ClassDef)}
    assert set(stubs) - {"Built", "Populated"} == {
        name for name in dir(_core) if not name.startswith("_")
    }
    for name, node in stubs.items():
        if isinstance(node, ast.ClassDef):
            inherited = [line for base in node.bases for line in classes.get(base.id, [])]
            assert set(declared(node.body + inherited)) == {
                n for n in dir(getattr(_core, name)) if n[0] != "_"
            }
