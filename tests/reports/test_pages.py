import base64
import csv
import shlex
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reference.specimens import specimens

import epinetcore as enc
from epinetcore import papers
from epinetcore.cli import main

HOSTILE = '<script>alert(1)<b> & $x^$ "it\'s".txt'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data if self.tags[-1:] != ["style"] else ""


@pytest.mark.parametrize(
    ("arguments", "finding"),
    [
        (["growth", HOSTILE, "--runs", "300", "--max-fraction", "0.1"], "slower than exponential"),
        (["threshold", HOSTILE, "--r0", "0.3,2.5", "--runs", "300"], "At R0 = 0.3, no clear gap"),
        (["simulate", HOSTILE, "--r0", "2", "--runs", "50", "--times", "0:9:1"], "mean number of"),
        (
            ["simulate", HOSTILE, "--r0", "2", "--runs", "99", "--vaccinate", "0.4", "--averted"],
            "The interventions avert",
        ),
        (["fit", f"{HOSTILE}.csv", "--forecast", "2"], "consistent with exponential growth"),
        (["sweep", f"{HOSTILE}.toml"], "The mean epidemic ranges from"),
        (["reproduce", "just", "--quick"], "are reproduced"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_report_stands_alone_and_its_command_repeats_it(
    arguments, finding, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    enc.write_graph(enc.graphs.torus(50), HOSTILE)
    counts = np.random.default_rng(1).poisson(4 * np.exp(0.25 * np.arange(14)))
    pd.DataFrame({"date": pd.date_range("2020-03-01", periods=14), "new cases": counts}).to_csv(
        f"{HOSTILE}.csv", index=False
    )
    (tmp_path / f"{HOSTILE}.toml").write_text(
        "# </pre><script>\ngraph='torus:side=9,dim=2'\nmodel='sir'\nruns=9\n[grid]\nr0=[1,2]"
    )
    main([*arguments, "--out", "first"])

    page = Page((tmp_path / "first/report.html").read_text())
    assert not {"script", "b", "link"} & set(page.tags)
    assert (HOSTILE in page.text) == (arguments[0] != "reproduce")
    assert page.links
    for link in page.links:
        assert base64.b64decode(link.removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")
    order = [
        page.text.index(part) for part in (finding, "Figures", "Tables", "Method", "To repeat it")
    ]
    assert order == sorted(order)

    name, *command = shlex.split(page.text.split("To repeat it")[1].splitlines()[0])
    assert name == "epinetcore"
    if arguments[0] != "reproduce":  # which is slow, and has a fixed seed
        main([*command[:-1], "second"])
        first, second = (
            (tmp_path / out / "summary.json").read_text() for out in ("first", "second")
        )
        assert first == second


@pytest.mark.parametrize(
    ("line", "finding"),
    [
        ("growth erdos-renyi:n=75,mean-degree=20 --seed 1", "R0 describes the early epidemic"),
        ("simulate torus:side=9,dim=2 --p 1", "infected 81 of 81 people"),
        (
            "rt cases.csv --new-cases --serial-interval 4,2",
            "up to 2020-03-20, reported cases were rising",
        ),
    ],
)
def test_a_report_opens_with_its_finding_and_one_figure(line, finding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("2020-03-01", periods=20, name="date")
    pd.Series(np.round(5 * 1.2 ** np.arange(20)), days, name="cases").to_csv("cases.csv")
    main([*line.split(), "--out", "out"])
    opening, _ = (tmp_path / "out/report.html").read_text().split("<h2>", 1)
    assert finding in Page(opening).text
    assert Page(opening).tags.count("img") == 1


def test_a_report_states_no_doubling_time_that_the_counts_leave_open(saved, tmp_path):
    path = saved("day,new cases\n1,4\n2,3\n3,3\n4,3\n5,9\n", "flat.csv")
    main(["fit", str(path), "--out", str(tmp_path / "out")])
    opening, _ = (tmp_path / "out/report.html").read_text().split("<h2>", 1)
    assert "too flat to give a doubling time" in opening
    assert "inf" not in Page(opening).text.split("From")[1]


def test_no_legend_covers_the_axes():
    for name, result in specimens().items():
        if hasattr(result, "plot") and getattr(result, "positions", ()) is not None:
            ax = result.plot()
            ax.figure.draw_without_rendering()
            if legend := ax.get_legend():
                assert not legend.get_window_extent().overlaps(ax.bbox), name
                assert ax.figure.bbox.contains(*legend.get_window_extent().max), name
            plt.close(ax.figure)


def test_reproduce_prints_a_paper_before_it_starts_the_next(monkeypatch, capsys):
    def one_row_then_failure(name, bench):
        if bench.rows:
            raise MemoryError
        bench.rows.append(papers.Row(name, "the first quantity", ours=1.0))

    monkeypatch.setattr(papers, "reproduce", one_row_then_failure)
    with pytest.raises(SystemExit):
        main(["reproduce"])
    assert "the first quantity" in capsys.readouterr().out


def test_every_result_shows_in_a_notebook_with_labels_as_text():
    for result in specimens().values():
        page = Page(result._repr_html_())
        assert page.text.startswith(str(result))
        assert ("table" in page.tags) == hasattr(result, "to_frame")
    study = enc.growth_study(enc.graphs.torus(20), runs=5, twin=False)
    html = enc.GrowthComparison({HOSTILE: study})._repr_html_()
    assert Page(html).text.count(HOSTILE) == 2
    assert "$x^$" not in html


def test_a_fit_in_a_notebook_keeps_its_dates():
    counts = pd.Series([2, 3, 5, 9, 14, 25, 41, 66], pd.date_range("2020-03-01", periods=8))
    assert "<td>2020-03-02</td>" in enc.fit_growth(counts)._repr_html_()


def test_labels_in_a_written_csv_are_inert_and_come_back(tmp_path):
    network = nx.path_graph(["=1+1", "'=2", " @x", "-y", "'", "plain"])
    network.add_nodes_from(["+z", "a,=1+1,b"])
    enc.write_graph(network, tmp_path / "g.csv")
    cells = [
        cell for row in csv.reader((tmp_path / "g.csv").read_text().splitlines()) for cell in row
    ]
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]
    assert nx.utils.graphs_equal(enc.read_graph(tmp_path / "g.csv").to_networkx(), network)


def test_names_stay_text_in_plots():
    study = enc.growth_study(enc.graphs.torus(50), runs=30, max_fraction=0.1, seed=1, twin=False)
    for kind in ("box", "curves", "cloud"):
        ax = enc.GrowthComparison({HOSTILE: study, "_private": study}).plot(kind=kind)
        ax.figure.draw_without_rendering()  # "$x^$" would fail as a formula
    assert any("_private" in text.get_text() for text in ax.get_legend().get_texts())
