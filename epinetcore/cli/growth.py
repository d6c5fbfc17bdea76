from functools import partial
from typing import Any

import click
from click.core import ParameterSource

from epinetcore._reports.growth import growth_report
from epinetcore._reports.summary import describe_graph, records
from epinetcore._reports.timing import timing_report
from epinetcore.cli._contact_options import (
    ContactChoice,
    Playback,
    contact_options,
    playback_options,
)
from epinetcore.cli._model_options import ModelChoice, model_options
from epinetcore.cli._options import GraphSource, graph_options, threads_option
from epinetcore.cli._output import Output, output_options
from epinetcore.cli._study_options import (
    connected,
    folder_option,
    resumable_seed_option,
    scheduler_option,
)
from epinetcore.graph import Graph
from epinetcore.graph._timed import TimedGraph, in_a_loop
from epinetcore.studies import (
    GrowthStudy,
    ReproductionProfile,
    growth_study,
    reproduction_profile,
    timing_study,
)
from epinetcore.studies._growth.early_phase import DEFAULT_MODEL
from epinetcore.studies._running import study_seed

_PROFILE = (
    "The mean number of people that a case infects, by generation, with 95% intervals. Cases "
    "multiply while it is above 1. Both lines fall as susceptible people run short, so it is the "
    "gap between them that shows the effect of the network's structure."
)
_TIMING = (
    "The mean number of people that a case infects, by generation, with 95% intervals. Every pair "
    "has the same time in contact on all three lines, so the gaps between them are due to timing."
)
_SIZES = "The share of outbreaks that reach each size or more."
_FIGURES = {
    "growth_curves.png": (
        "curves",
        "New cases per generation in the epidemics that were fitted. The line is the median, and "
        "the bands hold 50% and 90% of them. On this scale, exponential growth is a straight line.",
    ),
    "r_a_cloud.png": ("cloud", "The fitted rate and shape of growth. Each dot is one epidemic."),
    "a_boxplot.png": ("box", "The median and quartiles of the fitted shapes."),
}


@click.command(short_help="How do outbreaks grow on a network, and does R0 hold?")
@graph_options
@contact_options
@playback_options(start="random", repeat="repeat")
@model_options
@click.option(
    "--runs", default=10_000, help="The number of epidemics to simulate for the growth curves."
)
@click.option(
    "--max-fraction",
    default=0.01,
    help="Stop each of those epidemics when it has infected this share of the people, above 0 "
    "and at most 1.",
)
@click.option(
    "--twin/--no-twin",
    default=True,
    help="Whether to fit curves on the configuration twin too, in which the same people have "
    "as many contacts, but with random partners.",
)
@resumable_seed_option
@folder_option
@scheduler_option
@threads_option
@output_options
def growth(
    source: GraphSource,
    timing: ContactChoice,
    playback: Playback,
    choice: ModelChoice,
    output: Output,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Find out how outbreaks grow on GRAPH, and whether R0 describes them.

    It follows the number of people that a case infects from generation to generation, and compares
    it with random mixing. That gives a finding on a network of any size. If you name no disease,
    one that can spread on the network is chosen.

    On a large network it also fits growth curves, by the method of Spricer and Trapman, whose
    default model is max-bound: each case makes three attempts to infect a random contact.

    With --timed, it asks whether the timing of a list of contacts matters, and fits no curves.

    GRAPH is a network file, or a spec such as erdos-renyi:n=1000,mean-degree=8.
    """
    settings["seed"] = study_seed(settings["folder"], settings["seed"])
    if (contacts := playback.read(timing, source)) is not None:
        _of_timed_contacts(in_a_loop(contacts, **playback.keywords), choice, output, settings)
        return
    graph = source.load(settings["seed"])
    model = choice.build(graph, default=DEFAULT_MODEL)
    with connected(scheduler) as executor:
        study = growth_study(graph, model, executor=executor, **settings)

    profile, checks = study.profile, choice.check_r0(model, graph)
    assert profile is not None

    output.result(study)
    output.table("profile.csv", profile.to_frame)
    output.table("epidemics.csv", partial(_table, study))
    output.figure("profile.png", profile.plot, _PROFILE)
    for name, (kind, caption) in _FIGURES.items():
        output.figure(name, partial(study.plot, kind=kind), caption * study._has_enough_fits)
    summary = {"finding": profile.finding, "profile": _profile_summary(profile)} | checks.summary
    summary |= {"graph": describe_graph(graph), "model": study.model, "seed": study.seed}
    summary |= study.provenance.settings | _findings(study)
    summary["twin"] = study.twin and _findings(study.twin)
    report = partial(growth_report, study, profile, graph, checks.paragraphs)
    output.finish(f"{checks.after(str(study))}\n\n{graph}", summary, report)


def _of_timed_contacts(
    graph: Graph, choice: ModelChoice, output: Output, settings: dict[str, Any]
) -> None:
    assert isinstance(graph, TimedGraph)
    context = click.get_current_context()
    given = {
        n for n in context.params if context.get_parameter_source(n) == ParameterSource.COMMANDLINE
    }
    for name in given & {"max_fraction", "twin", "folder", "scheduler"}:
        raise click.UsageError(
            f"--{name.replace('_', '-')} is for growth curves, so not for --timed"
        )
    model = choice.build(graph) if choice.is_made else None
    shared = {name: settings[name] for name in ("seed", "threads")}
    shared |= {"start": graph.start, "repeat": graph.repeat}
    study = timing_study(
        graph.contacts, model, settings["runs"] if "runs" in given else None, **shared
    )
    profile = reproduction_profile(graph.contacts, study.model, **shared)
    checks = choice.check_r0(study.model, graph)

    output.result(study)
    output.table("timing.csv", study.to_frame)
    output.table("generations.csv", partial(study.to_frame, "generations"))
    output.table("profile.csv", profile.to_frame)
    output.figure("timing.png", study.plot, _TIMING)
    output.figure("sizes.png", partial(study.plot, kind="sizes"), _SIZES)
    output.figure("activity.png", graph.contacts.plot, "How much contact there is over the record.")
    output.figure("profile.png", profile.plot, _PROFILE)
    of_timing = {
        name: getattr(study, name)
        for name in ("finding", "explanation", "size_ratio", "runs", "R", "error")
    }
    summary = {"finding": profile.finding, "profile": _profile_summary(profile)} | checks.summary
    summary["timing"] = of_timing | {"sizes": records(study.to_frame())}
    summary |= {"graph": describe_graph(graph), "model": study.model, "seed": study.seed}
    text = f"Does timing matter?\n{study}\n\nDoes R0 hold?\n{profile}"
    report = partial(timing_report, study, profile, graph, checks.paragraphs)
    output.finish(f"{checks.after(text)}\n\n{graph}", summary | graph.playback, report)


def _profile_summary(profile: ReproductionProfile) -> dict[str, Any]:
    names = ["finding", "explanation", "model", "runs", "R", "error"]
    summary = {name: getattr(profile, name) for name in names}
    return summary | ({"twin": _profile_summary(profile.twin)} if profile.twin else {})


def _table(study: GrowthStudy) -> Any:
    import pandas as pd

    frames = {name: one.to_frame() for name, one in study._with_twin().items()}
    return pd.concat(frames, names=["graph"]).reset_index(level="graph")


def _findings(study: GrowthStudy) -> dict[str, Any]:
    return study._findings() | {"explanation": study.explanation}
