"""Real files as they were published, against the counts in their manifest."""

import csv
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epinetcore as enc

OHIO = {"where": {"state": "Ohio"}}
OPTIONS = {
    "edges.csv": {"nodes": "formats/netzschleuder/nodes.csv"},
    "1918_Flu_SF.csv": {"year": 1918},
    "Ebola_outbreak_West_Africa_data.csv": {"count": "Total_Cases"},
    "Nowcast_R_aktuell.csv": {"count": "PS_COVID_Faelle"},
    "Nowcasting_Zahlen_csv.csv": {"count": "Schätzer_Neuerkrankungen"},
    "serie_historica_acumulados_30_04_2020.csv": {"count": ["CASOS", "PCR+"], "cumulative": True},
    "COVIDSummaryData.csv": {"date": "onset date"},
    "oh_040820.csv": {"count": "daily_confirm"},
    "ohio_0706.csv": {"count": "cum_confirm"},
    "us-states.csv": OHIO,
    "us-states.excel-resaved.csv": OHIO,
    "influenza_england_1978_school.csv": {"count": "in_bed"},
    "1976_Ebola_Zaire.csv": {"date": "disease_onset"},
}


def manifest(data, having):
    with (data / "MANIFEST.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row[having]]
    assert len(rows) > 15
    return [(data / row["path"], row) for row in rows]


def read_cases(path, **options):
    with warnings.catch_warnings(action="ignore", category=enc.CaseDataWarning):
        return enc.read_cases(path, **OPTIONS.get(path.name, {}) | options)


def test_every_network(data):
    for path, row in manifest(data, "nodes"):
        if "two-mode" in row["quirks"]:
            with pytest.raises(enc.FileFormatError, match="two-mode"):
                enc.read_graph(path)
            continue
        options = {name: data / value for name, value in OPTIONS.get(path.name, {}).items()}
        graph = enc.read_graph(path, **options)
        found = graph.n_nodes, graph.n_edges, graph.origin.dropped_loops
        assert found == tuple(int(row[k]) for k in ("nodes", "simple_edges", "self_loops")), path
        assert (graph.weights is not None) == ("sociopatterns" in row["path"]), path
        assert graph.weights is None or graph.weights.sum() == int(row["rows"]), path
        if row["mutual_pairs"] and path.suffix != ".gexf":  # which declares itself undirected
            assert enc.read_graph(path, mutual=True).n_edges == int(row["mutual_pairs"]), path


def test_one_network_in_four_formats(data):
    names = ["gml/lesmis.gml", "graphml/lesmis.graphml", "pajek/lesmis.net"]
    graphs = [enc.read_graph(data / "formats" / name) for name in names]
    assert len({graph.fingerprint for graph in graphs}) == 1
    assert all("Valjean" in graph.labels for graph in graphs)
    for name in [*names[:2], "metis/lesmis.graph"]:
        assert enc.read_graph(data / "formats" / name, weight=True).weights.sum() == 820


def test_every_case_file(data):
    for path, row in manifest(data, "total"):
        cases = read_cases(path)
        assert cases.sum() == int(row["total"]), path
        first, last = row["date_range"].split("..")
        assert str(cases.index[-1]).startswith(last), path
        starts_later = path.name.startswith(("us-states", "serie"))
        assert starts_later or str(cases.index[0]).startswith(first), path


def test_further_case_values(data):
    assert (
        read_cases(data / "cases/ohio/us-states.excel-resaved.csv", corrections="keep")[
            :"2020"
        ].sum()
        == 700_380
    )
    measles = read_cases(data / "cases/converted/measles_hagelloch_1861.csv", date="date_of_rash")
    assert measles.sum() == 188


def test_the_nation_is_not_added_to_its_states(data):
    assert read_cases(data / "forecasts/hub_final.csv.gz").sum() == 65_724_390


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("roadNet-PA.txt.gz", "Git LFS pointer"),
        ("soc-Epinions1.txt.gz", "cut short"),
        ("time_series_covid19_confirmed_global.csv", "RData"),
    ],
)
@pytest.mark.parametrize("read", [enc.read_graph, enc.read_cases])
def test_a_damaged_file_is_called_what_it_is(data, read, name, message):
    with pytest.raises(enc.FileFormatError, match=message):
        read(data / "damaged" / name)


def test_rt_is_epiestims_to_six_digits(data):
    folder = data / "cases/converted"
    chances = pd.read_csv(folder / "Flu2009_si_distr.csv").probability
    ours = enc.estimate_rt(enc.read_cases(folder / "Flu2009_incidence.csv"), chances)
    theirs = pd.read_csv(folder / "Flu2009_Rt_EpiEstim_example1.csv")
    assert ours.index.strftime("%Y-%m-%d").tolist() == theirs.date_end.tolist()
    columns = ["Mean(R)", "Std(R)", "Quantile.0.025(R)", "Median(R)", "Quantile.0.975(R)"]
    np.testing.assert_allclose(ours.iloc[:, :5], theirs[columns], rtol=2e-7)


@pytest.mark.filterwarnings("ignore:growth in this window is not exponential")
def test_r0_of_germany_1918_is_that_of_the_r0_package(data):
    cases = enc.read_cases(data / "cases/converted/Germany1918_incidence.csv")
    fit = enc.fit_growth(cases, likelihood="poisson", start=cases.index[0], end=cases.index[26])
    # This needs generation times rounded up. Rounded to the nearest day, they give 1.434.
    by_day = np.diff(stats.gamma(4, scale=0.75).cdf(np.arange(-1, 30)))
    assert fit.r0(by_day) == pytest.approx((1.526, 1.495, 1.558), abs=0.003)


def test_san_francisco_1918_grew_nearly_exponentially(data):
    cases = read_cases(data / "cases/growth/curve-flu1918SF.txt")
    assert enc.fit_growth(cases, form="cumulative", start=0, end=25).a > 0.9


def test_ohio_grew_exponentially_into_march_and_then_levelled_off(data):
    cases = read_cases(data / "cases/ohio/us-states.csv")
    assert enc.fit_growth(cases, end="2020-03-22").compare().index[0] == "exponential"
    assert enc.fit_growth(cases).interval("a")[1] < 0.8
    slowdown = enc.fitting.end_of_exponential(cases)
    assert (
        pd.Timestamp("2020-03-18")
        < slowdown.earliest
        < slowdown.latest
        < pd.Timestamp("2020-04-05")
    )
    assert slowdown.rate_after < slowdown.rate_before / 5
    with pytest.warns(UserWarning, match="whole window would give 1.81"):
        r0 = enc.fit_growth(cases).r0({"mean": 5, "sd": 2})
    assert r0.estimate == pytest.approx(3.39, abs=0.01)
