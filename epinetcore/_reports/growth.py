"""The page of `growth`."""

from epinetcore._reports.page import Report
from epinetcore.graph import Graph
from epinetcore.studies import GrowthStudy, ReproductionProfile
from epinetcore.studies._growth.verdict import EXPONENTIAL_A

TERMS = {
    "Generation": "The first case is generation 0, the people whom it infects are generation 1, "
    "and so on.",
    "R": "The mean number of people that a case of one generation infects.",
    "R0": "The basic reproduction number. The usual formula works it out from the disease and from "
    "how many contacts people have, as if they met at random in a very large population.",
    "Configuration twin": "The same people, each with as many contacts as in the real network, but "
    "with partners drawn at random.",
}
_TERMS_OF_FITS = {
    "Shape of growth, a": "It is 1 if cases grow exponentially, and 0 if they grow linearly.",
    "Rate of growth, r": "How fast cases rise, given that shape. With a = 1 they multiply by eʳ in "
    "each generation.",
    "Adjusted R²": "How closely a fitted curve follows its epidemic, where 1 is a perfect fit. It "
    "has nothing to do with the reproduction number.",
}


def _second_opinion(study: GrowthStudy) -> list[str]:
    if study.verdict == "undetermined" or not (reasons := study._reconciliation):
        return []
    opening = f"A second method, which fits growth curves, calls this growth {study.verdict}."
    return [" ".join([opening, *reasons])]


def growth_report(
    study: GrowthStudy, profile: ReproductionProfile, graph: Graph, on_r0: list[str]
) -> Report:
    import pandas as pd

    heading, *rows = profile._table()
    tables = {"R by generation, with standard errors": pd.DataFrame(rows, columns=heading)}
    method = [
        f"{profile.runs:,} outbreaks of {profile.model._brief} were simulated, each from a random "
        "person who has a contact. R is the mean size of the next generation over the mean size of "
        "this one, counting the outbreaks that died out too. The same was done on the "
        "configuration twin."
        + " There each person keeps about the same weights on their contacts."
        * graph._core.is_weighted
        + " Each keeps the numbers of contacts that lead out, in and both ways." * graph.directed
    ]
    if study._has_enough_fits:
        columns = {name: one._summary_column() for name, one in study._with_twin().items()}
        tables["Fitted growth curves"] = pd.DataFrame(columns).rename_axis("")
        method.append(
            f"For the growth curves, {study.runs:,} epidemics of {study.model._brief} were "
            f"followed through the generation in which each reached {study.limit:,} cases. Their "
            "generation sizes f were fitted on the log scale to the generalized growth model "
            "f′ = r·fᵃ "
            f"(Spricer and Trapman 2017). A median a of {EXPONENTIAL_A} or more counts as "
            "exponential."
        )
    return Report(
        "How do outbreaks grow on this network?",
        graph.origin.source,
        [profile._headline],
        tables,
        [*method, study.explanation],
        {"The network": str(graph)},
        remarks=[*profile._cautions, *on_r0, *_second_opinion(study)],
        terms=TERMS | (_TERMS_OF_FITS if study._has_enough_fits else {}),
        leads_with_a_figure=True,
    )
