import re
import runpy
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from epinetcore.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def prose(page):
    return BLOCK.sub("", page.read_text())


def links(page):
    """The file and the anchor of each link that stays within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path if path else page).resolve(), anchor) for path, anchor in found]


def anchors(page):
    """As GitHub makes them. `make docs` checks those of the site, which can differ."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manual_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"

    monkeypatch.chdir(tmp_path)
    run_code(page)


def test_the_office_tutorial_holds_on_the_real_contacts(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file in (data / "networks/sociopatterns").iterdir():
        Path(file.name).symlink_to(file)
    assert run_code(ROOT / "docs/tutorials/closure-or-tracing.md")["is_real"]


def run_code(page):
    Path("examples").symlink_to(ROOT / "examples")
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "toml":
            Path(code.split()[1]).write_text(code)
        if language == "r":
            if not shutil.which("Rscript"):
                pytest.skip("the rest of this page needs R and its package jsonlite")
            subprocess.run(["Rscript", "-"], input=code, text=True, check=True)
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        for line in code.splitlines() if language == "sh" else []:
            if line.startswith("epinetcore "):
                main(shlex.split(line, comments=True)[1:])
            if line.startswith("epinet-sim "):
                subprocess.run(f"{sysconfig.get_path('scripts')}/{line}", shell=True, check=True)
    return names


def test_every_figure_is_shown_and_the_readme_leads_to_every_page():
    linked = {target for page in PAGES for target, _ in links(page)}
    assert {figure.resolve() for figure in (ROOT / "docs/figures").iterdir()} <= linked
    listed = {
        target for page in (PAGES[0], ROOT / "docs/reference.md") for target, _ in links(page)
    }
    assert {page.resolve() for page in PAGES[1:]} <= listed


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_an_example_runs_and_draws_its_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert (tmp_path / f"{script.stem}.png").exists()
