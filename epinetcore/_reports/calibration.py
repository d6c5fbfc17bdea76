"""The page of `calibrate`."""

from pathlib import Path

from epinetcore._reports.page import Report
from epinetcore.calibration import Calibration, PredictedCounts
from epinetcore.calibration._words import MEANINGS

_TERMS = {
    "Prior": "The values that a parameter was allowed before the counts were seen.",
    "Posterior": "How likely each value is after the counts were seen, if the model is right.",
    "90% interval": "The shortest range that holds the true value with a probability of 90%, if "
    "the model and the priors are right.",
}
_R0 = (
    "The mean number of people that a case infects early in an outbreak. Unless r0_method is set, "
    "it follows from the numbers of contacts, as if people mixed at random."
)
_METHOD = [
    "Outbreaks were simulated exactly, with parameters drawn from the priors, and counted as the "
    "observed one was. A regression learnt to estimate the parameters from such counts. The "
    "simulations whose estimates are nearest to those of the observed counts give the posterior, "
    "once their parameters are adjusted for the difference that remains.",
    "Further simulations were held out of the fit. They show how often the intervals hold the "
    "truth when the model is right, and how unusual the observed counts are. No check can show "
    "that the model is right: another network or disease may fit as well, with other parameters.",
]


def calibration_report(
    fit: Calibration, ahead: dict[str, PredictedCounts], path: Path, inputs: dict[str, str]
) -> Report:
    check, table = fit.check, fit.to_frame()
    estimates = table[[]].copy()
    estimates[["median", "lower", "upper"]] = [*map(fit._estimate_in_words, table.index)]
    estimates["prior"] = table.prior
    estimates["informed by the counts"] = table.informed.map({True: "yes", False: "hardly"})
    checks = (100 * check.to_frame()[["coverage", "coverage_nearby", "spread"]]).round()
    checks.columns = [
        "% of 90% intervals that held",
        "the same, in outbreaks like this one",
        "posterior's spread, as % of the prior's",
    ]
    doubt = "" if check.resembles else ", which cannot be trusted"
    tables = {f"The estimates, with 90% intervals{doubt}": estimates, "The checks": checks}
    for name, one in ahead.items():
        tables[f"The forecast of {name}, with 95% intervals"] = one.to_frame().drop(columns="mean")
    meanings = {
        name: f"{MEANINGS[name][0].upper()}{MEANINGS[name][1:]}."
        for name in table.index
        if name in MEANINGS
    }
    meanings |= {"r0": _R0} if "r0" in meanings else {}
    forecasts = [f"{name}: " * (len(ahead) > 1) + one._finding for name, one in ahead.items()]
    return Report(
        "Which parameters explain these counts?",
        str(path),
        [fit._finding, *fit._cautions, *forecasts],
        tables,
        _METHOD,
        inputs | {"The study file": path.read_text("utf-8-sig", "replace")},
        remarks=[" ".join(check._assurances), fit._basis],
        terms=meanings | _TERMS,
        leads_with_a_figure=True,
    )
