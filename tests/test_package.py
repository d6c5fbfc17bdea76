import ast
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from epinetcore import _core
from epinetcore.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def test_the_reference_lists_the_public_interface_as_it_is():
    """If this fails, check that no earlier program breaks, and then run docs/reference.py."""
    page = runpy.run_path(str(ROOT / "docs/reference.py"))["page"]()
    assert page == (ROOT / "docs/reference.md").read_text()


def test_the_stubs_name_what_the_engine_has():
    def declared(body):
        nodes = {
            getattr(node, "name", None) or node.target.id: node
            for node in body
            if not isinstance(node, ast.Import | ast.ImportFrom)
        }
        return {name: node for name, node in nodes.items() if not name.startswith("_")}

    stubs = declared(ast.parse((ROOT / "epinetcore/_core.pyi").read_text()).body)
    assert set(stubs) - {"Built"} == {name for name in dir(_core) if not name.startswith("_")}
    for name, node in stubs.items():
        if isinstance(node, ast.ClassDef):
            assert set(declared(node.body)) == {n for n in dir(getattr(_core, name)) if n[0] != "_"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")
    text = page.read_text()
    names = {"__name__": "__main__"}
    for language, code in re.findall(r"^```(python|sh|toml|r)\n(.*?)^```", text, re.M | re.S):
        if language == "toml":
            Path(code.split()[1]).write_text(code)
        if language == "r":
            if not shutil.which("Rscript"):
                pytest.skip("the rest of this page needs R and its package jsonlite")
            subprocess.run(["Rscript", "-"], input=code, text=True, check=True)
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        for line in code.splitlines():
            if line.startswith("epinetcore "):
                main(shlex.split(line, comments=True)[1:])
            if line.startswith("epinet-sim "):
                subprocess.run(f"{sysconfig.get_path('scripts')}/{line}", shell=True, check=True)
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_an_example_runs_and_draws_its_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert (tmp_path / f"{script.stem}.png").exists()
