import ast
import json
import os
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from epinetcore import papers
from epinetcore.cli import main
from epinetcore.papers.vazquez import Curve

# What does not reproduce, as docs/papers.md explains.
DISAGREEMENTS = {
    "spricer": {"Luxembourg for Rd, unrestricted: median a"},
    "kresge": {
        "R0 = 3, p = 0: probability of a large epidemic",
        "R0 = 2, p = 0: mean size of large epidemics",
        "n = 200,000, c = 3, p = 0: median a",
        "R0 = 1.5: growth rate b, p > 0.5 minus p < 0.15",
    },
    "vazquez": {
        "γ = 2.5: slope of D on mean distance",
        "AS 1997: D, with T_G = 1",
        "AS 2001: D, with T_G = 1",
    },
    "just": set(),
}


@pytest.mark.parametrize("paper", papers.TITLES)
def test_a_quick_reproduction_matches_the_fixed_reference_values(paper, tmp_path, capsys):
    data = os.environ.get("EPINETCORE_TEST_DATA")
    main(
        [
            "reproduce",
            paper,
            "--quick",
            "--json",
            "--out",
            str(tmp_path),
            *["--data", data] * bool(data),
        ]
    )
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [row for row in rows if row["matches_independent"] is False] == []
    assert {row["quantity"] for row in rows if row["agrees"] is False} <= DISAGREEMENTS[paper]
    assert any(row["agrees"] for row in rows)
    assert any(row["skipped"] for row in rows) == (not data and paper != "just")
    assert list(tmp_path.glob(f"{paper}_*.png"))


def test_a_printed_table_names_the_sources_of_its_comparison_values():
    row = papers.Row("vazquez", "D", published="4.7", ours=2.1, independent="2.1")
    text = " ".join(papers.as_markdown([row]).split())
    assert '"Paper" is from Vazquez (2006)' in text
    assert "not part of this package and is not rerun" in text


@pytest.mark.parametrize("panels", [1, 2, 3])
def test_a_legend_covers_neither_the_data_nor_the_axis_label(panels):
    figures = []

    class Canvas:
        def panels(self, name, size, draw, caption):
            figures.append(Figure(figsize=size, layout="constrained"))
            draw(figures[-1])

    def panel(ax):
        ax.loglog([1, 10], [[1, 2, 3], [2, 4, 6]], label=["one", "two", "three"])
        ax.set(xlabel="time", title="title")
        papers.workbench.legend(ax)

    papers.Workbench(True, None, 1, 1, Canvas()).figure("figure_1", *[panel] * panels)
    figures[0].draw_without_rendering()
    for ax in figures[0].axes:
        assert ax.get_legend().get_window_extent().y0 >= 0
        assert ax.get_legend().get_window_extent().y1 <= ax.xaxis.label.get_window_extent().y0


def test_a_claim_can_fail():
    claim = papers.workbench.stated("2.1")
    assert claim.holds(2.14, 0)
    assert claim.holds(2.2, 0.02)
    assert not claim.holds(2.2, 0.01)
    assert not claim.holds(float("nan"), 0)


def test_leaving_out_the_only_batch_with_a_case_leaves_exactly_none():
    batches = np.zeros((10, 100))
    batches[0] = np.random.default_rng(1).random(100)
    least = []
    Curve(None, batches, 1).estimate(lambda _, mean: least.append(mean.min()) or 0)
    assert min(least) == 0


def test_the_reproductions_use_nothing_private():
    for path in Path(papers.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_"), (path.name, node.attr)
            if isinstance(node, ast.ImportFrom):
                assert "._" not in ".".join([node.module, *(name.name for name in node.names)])
