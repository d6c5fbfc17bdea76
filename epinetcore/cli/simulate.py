from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from epinetcore import simulation
from epinetcore._reports.simulation import simulation_report
from epinetcore._reports.states import group_table, state_table
from epinetcore._reports.summary import describe_graph, records
from epinetcore.cli._contact_options import (
    ContactChoice,
    Playback,
    contact_options,
    playback_options,
)
from epinetcore.cli._intervention_options import InterventionChoice, intervention_options
from epinetcore.cli._model_options import ModelChoice, model_options
from epinetcore.cli._options import (
    GraphSource,
    Numbers,
    graph_options,
    node_labels,
    seed_option,
    threads_option,
)
from epinetcore.cli._output import Output, output_options
from epinetcore.graph import Graph
from epinetcore.io._graphs.node_factors import read_node_factors
from epinetcore.models import Disease
from epinetcore.results import Ensemble, Outbreak
from epinetcore.studies import CasesAverted, cases_averted

_RUNS_FOR_CURVES = 2000


@click.command(short_help="Simulate one outbreak or many.")
@graph_options
@contact_options
@playback_options(start="the first contact", repeat="no-repeat")
@model_options
@click.option(
    "--runs",
    type=int,
    help="Simulate this many outbreaks, and summarise them. By default there is one.",
)
@click.option(
    "--run",
    type=int,
    help="Show in full the outbreak that has this number, from 0, among those that --runs "
    "gives with the same seed.  [default: 0]",
)
@click.option(
    "--times",
    type=Numbers(),
    help="With --runs, record the number of people in each state at these times, in the "
    "model's unit of time.",
)
@click.option(
    "--per-node", is_flag=True, help="With --runs and --out, save each person's risk of infection."
)
@click.option(
    "--averted",
    is_flag=True,
    help="With --runs, estimate the cases that the interventions avert, from paired runs with "
    "common random numbers.",
)
@click.option(
    "--state",
    help="With --averted, count the entries to this state, such as D for deaths, not cases.",
)
@click.option(
    "--by",
    metavar="ATTRIBUTE",
    help="Count the cases in each group of people too, by this attribute of the network.",
)
@click.option("--animate", is_flag=True, help="With --out, save one outbreak as a GIF.")
@click.option(
    "--initial-infected",
    metavar="LABEL",
    multiple=True,
    help="Make the person with this label an index case. Repeat it for several people.",
)
@click.option("--n-initial", type=int, help="The number of random index cases.  [default: 1]")
@click.option(
    "--immune",
    metavar="LABEL",
    multiple=True,
    help="Make the person with this label immune from the start. Repeat it for several people.",
)
@click.option(
    "--t-max",
    type=float,
    help="Stop at this time, in the model's unit of time. The models sis and sirs need it.",
)
@click.option("--max-cases", type=int, help="Stop an outbreak when it has this many cases.")
@click.option(
    "--susceptibility",
    metavar="FILE",
    help="Read from this file how susceptible people are. Each row has a label and a factor "
    "on that person's hazard of being infected.",
)
@click.option(
    "--infectiousness",
    metavar="FILE",
    help="Read from this file how infectious people are. Each row has a label and a factor on "
    "that person's hazard of infecting others.",
)
@intervention_options
@seed_option
@threads_option
@output_options
def simulate(
    source: GraphSource,
    timing: ContactChoice,
    playback: Playback,
    choice: ModelChoice,
    measures: InterventionChoice,
    output: Output,
    runs: int | None,
    run: int | None,
    averted: bool,
    animate: bool,
    state: str | None,
    **settings: Any,
) -> None:
    """Simulate one outbreak on GRAPH, or many with --runs.

    GRAPH is a network file, or a spec such as erdos-renyi:n=1000,mean-degree=8.
    """
    recording = {name: settings.pop(name) for name in ("times", "per_node")}
    if runs is not None and (run is not None or animate):
        raise click.UsageError("--run and --animate are for one outbreak, so not with --runs")
    if runs is None and (averted or any(recording.values())):
        raise click.UsageError("--times, --per-node and --averted need --runs")
    if state is not None and not averted:
        raise click.UsageError("--state needs --averted")
    if output.directory is None and (animate or recording["per_node"]):
        raise click.UsageError("--animate and --per-node need --out")

    graph = playback.load(timing, source, settings["seed"])
    model = choice.build(graph)
    for name in ("initial_infected", "immune"):
        settings[name] = node_labels(graph, settings[name])
    files = {
        name: settings[name] for name in ("susceptibility", "infectiousness") if settings[name]
    }
    for name, path in files.items():
        settings[name] = read_node_factors(Path(path), graph, name, source.encoding)
    settings["interventions"] = measures.build(source, graph, settings["seed"])

    checks = choice.check_r0(model, graph)

    result: Outbreak | Ensemble | CasesAverted
    if runs is None:
        result = simulation.simulate(graph, model, run=run or 0, **settings)
        if animate:
            output.animation("outbreak.gif", partial(result.animate, graph, 60))
        findings = _report_outbreak(result, output)
    elif averted:
        if not settings["interventions"]:
            raise click.UsageError(
                "--averted needs an intervention, such as --vaccinate, --testing or --change"
            )
        result = cases_averted(graph, model, runs=runs, state=state, **recording, **settings)
        curves = partial(_with_curves, result, graph, settings)
        of_pairs = _report_averted(result, curves, output)
        findings = _report_ensemble(result.intervention, output, in_report=False) | of_pairs
    else:
        result = simulation.ensemble(graph, model, runs, **recording, **settings)
        findings = _report_ensemble(result, output)
    output.result(result)
    runs_made = result.intervention if isinstance(result, CasesAverted) else result
    by_state, by_group = _report_states(runs_made, output)
    summary = {"graph": describe_graph(graph), "model": model, "seed": result.seed}
    summary |= result.provenance.settings | files | findings | by_state | checks.summary
    report = partial(simulation_report, result, graph, checks.paragraphs)
    output.finish(checks.after(f"{graph}\n\n{result}{by_group}"), summary, report)


def _report_states(result: Outbreak | Ensemble, output: Output) -> tuple[dict[str, Any], str]:
    """For the summary, and for the terminal. Numbers are means over the runs."""
    model, settings = result.model, result.provenance.settings
    summary: dict[str, Any] = {"states": records(state_table(result).reset_index())}
    if isinstance(model, Disease) and output.directory is not None:
        caption = "The course of the disease, with mean durations. Infectious states are shaded."
        if len(model._states) <= 20:
            output.panels("disease.png", (1, 1), model._draw_on, caption)
    if settings.get("interventions"):
        summary["costs"] = {name: np.mean(values) for name, values in result.costs.items()}
    if isinstance(result, Outbreak) and result._history.confinements:
        output.table("confinements.csv", result.confinements)
    if "by" not in settings:
        return summary, ""
    table = group_table(result).reset_index()
    output.table("groups.csv", lambda: table)
    listing = table.to_string(index=False, max_rows=40, float_format="{:,.2f}".format)
    return summary | {"groups": records(table)}, f"\n\n{listing}"


def _report_outbreak(outbreak: Outbreak, output: Output) -> dict[str, Any]:
    output.table("curves.csv", outbreak.to_frame)
    output.table("cases.csv", outbreak.line_list)
    output.figure("curves.png", outbreak.plot, "The number of people in each state over time.")
    names = ["final_size", "duration", "generation_sizes", "change_times"]
    names += ["start", "cut_short"] if outbreak._history.record else []
    return {name: getattr(outbreak, name) for name in names}


def _report_ensemble(many: Ensemble, output: Output, in_report: bool = True) -> dict[str, Any]:
    def draw_sizes(ax: Any) -> None:
        from epinetcore.plots import outbreaks

        outbreaks.final_sizes(many.final_sizes, ax)

    output.table("runs.csv", many.to_frame)
    output.figure(
        "final_sizes.png", draw_sizes, "How many outbreaks ended at each size." * in_report
    )
    if many.times is not None:
        output.table("curves.csv", partial(many.to_frame, "curves"))
        output.figure("curves.png", many.plot, "The number infectious over time." * in_report)
    if many._per_node:
        output.table("nodes.csv", partial(many.to_frame, "nodes"))
    sizes = many.final_sizes
    return {
        "mean_final_size": sizes.mean(),
        "standard_error": sizes.std(ddof=1) / many.runs**0.5 if many.runs > 1 else None,
        "median_final_size": np.median(sizes),
        "min_final_size": sizes.min(),
        "max_final_size": sizes.max(),
        "mean_duration": many.durations.mean(),
        "max_duration": many.durations.max(),
    } | ({"runs_cut_short": many.cut_short.sum()} if many._record else {})


def _with_curves(paired: CasesAverted, graph: Graph, settings: dict[str, Any]) -> CasesAverted:
    """The first pairs again, at times that span their outbreaks, if the user named no times."""
    if paired.baseline.times is not None:
        return paired
    end = max(np.quantile(many.durations, 0.98) for many in (paired.baseline, paired.intervention))
    times = np.linspace(0, min(end or 1, settings["t_max"] or np.inf), 150)
    runs = min(paired.baseline.runs, _RUNS_FOR_CURVES)
    return cases_averted(
        graph, paired.model, runs=runs, times=times, state=paired.state, **settings
    )


def _report_averted(
    paired: CasesAverted, with_curves: Callable[[], CasesAverted], output: Output
) -> dict[str, Any]:
    output.table("averted.csv", paired.to_frame)
    output.figure(
        "averted.png",
        lambda ax: with_curves().plot(ax),
        f"The number of people {paired._who} over time. Lines are means, and each band holds the "
        "middle 80% of the simulated outbreaks, those that died out included.",
    )
    output.figure(
        "averted_sizes.png", paired._plot_totals, "How many outbreaks ended at each size."
    )
    return {
        "mean_averted": paired.mean,
        "mean_averted_interval": paired.interval(),
        "share_averted": paired.share,
        "share_averted_interval": paired.share_interval(),
        "per_cost": records(paired.per_cost().reset_index()),
    } | ({} if paired.state is None else {"state": paired.state})
