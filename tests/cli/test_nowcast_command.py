import json

import numpy as np
import pandas as pd
import pytest

import epinetcore as enc
from epinetcore.cli import main


@pytest.fixture(autouse=True)
def line_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(1)
    onset = np.datetime64("2024-01-01") + rng.integers(0, 40, 900)
    columns = {"onset": onset, "reported": onset + rng.poisson(2, 900)}
    cases = pd.DataFrame(columns | {"ward": rng.choice(["a=1", "b"], 900)})
    cases.to_csv("<b>.csv", index=False)
    cases.assign(tested=onset + np.timedelta64(1, "D")).to_csv("three.csv", index=False)


def test_it_prints_the_finding_first_and_saves_everything(capsys, tmp_path):
    main(["nowcast", "<b>.csv", "--as-of", "2024-02-09", "--backtest", "2", "--out", "out"])
    result = enc.nowcast(enc.read_reports("<b>.csv"), "2024-02-09")
    text = capsys.readouterr().out
    assert text.startswith(str(result))
    assert "In 2 nowcasts of this table's own past" in text

    table = pd.read_csv("out/nowcast.csv", index_col="date")
    assert table.to_numpy() == pytest.approx(result.to_frame().to_numpy())
    assert pd.read_csv("out/delays.csv").probability.tolist() == pytest.approx(
        result.reporting_delay
    )
    assert pd.read_csv("out/backtest.csv").nowcasts.tolist() == [2] * 7
    assert str(enc.load("out/result.npz")) == str(result)
    page = (tmp_path / "out/report.html").read_text()
    assert page.count("<img") == 2
    assert f"Expect {result.total()['mean']:,.0f} in the end" in page
    assert "<b>" not in page


def test_json_has_the_cautions_and_no_backtest_of_a_short_table(capsys):
    main(["nowcast", "<b>.csv", "--where", "ward=a=1", "--as-of", "2024-01-06", "--json"])
    summary = json.loads(capsys.readouterr().out)
    result = enc.nowcast(enc.read_reports("<b>.csv", where={"ward": "a=1"}), "2024-01-06")
    assert summary["as_of"] == summary["dates"][-1]["date"] == "2024-01-06"
    assert summary["total"] == result.total().to_dict()
    assert summary["cautions"] == result.cautions != []
    assert summary["backtest"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["three.csv"], "(as flags: --reference-date)"),
        (["<b>.csv", "--as-of", "yesterday"], "as_of must be a date"),
        (["<b>.csv", "--where", "ward"], "--where takes COLUMN=VALUE"),
        (["<b>.csv", "--max-delay", "-1"], "max_delay must be 0 or more"),
    ],
)
def test_a_mistake_takes_one_line(capsys, arguments, message):
    with pytest.raises(SystemExit):
        main(["nowcast", *arguments])
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
