import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    names = {}
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", text, flags=re.M | re.S):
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
