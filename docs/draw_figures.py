"""Redraws docs/figures by running the manual's own code: `python docs/draw_figures.py`.

An image from docs/figures that directly follows a Python block is the figure that the block draws.
The office's figure needs the public data sets, in the folder that EPINETCORE_TEST_DATA names.
"""

import contextlib
import os
import re
import runpy
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS.parent / "examples"
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n!\[[^\]]*\]\([./]*figures/(.+?)\))?", re.M | re.S)


def save(name: str) -> None:
    plt.savefig(DOCS / "figures" / name, dpi=110)
    plt.close("all")


def draw_page(page: Path) -> None:
    blocks = BLOCK.findall(page.read_text())
    while blocks and not blocks[-1][1]:
        blocks.pop()
    names = {"__name__": "__main__"}
    for code, figure in blocks:
        exec(compile(code, page.name, "exec"), names)
        if figure:
            save(figure)


if __name__ == "__main__":
    plt.switch_backend("Agg")
    plt.rcParams["figure.figsize"] = (6.4, 4)
    badges = Path(os.environ["EPINETCORE_TEST_DATA"], "networks/sociopatterns").resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        Path("examples").symlink_to(EXAMPLES)
        for file in badges.iterdir():
            Path(file.name).symlink_to(file)
        for page in sorted(DOCS.rglob("*.md")):
            draw_page(page)
        runpy.run_path(str(EXAMPLES / "ohio.py"))
        save("ohio.png")
