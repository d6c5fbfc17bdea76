"""The options that describe a model."""

from dataclasses import dataclass
from pathlib import Path

import click

from epinetcore._base import _core
from epinetcore.cli._options import gathered_options
from epinetcore.cli._r0_check import R0Checks, r0_method_option
from epinetcore.graph import Graph
from epinetcore.io import read_disease
from epinetcore.models import (
    DISTRIBUTIONS_BY_RATE,
    MODELS,
    Disease,
    Model,
    build_model,
    settle_model,
)

_PERIODS = {
    "transmission_time": "The time from turning infectious to transmitting along a contact",
    "latent_period": "The time from infection to turning infectious",
    "infectious_period": "The time from turning infectious to recovery",
    "immune_period": "The time from recovery to the loss of immunity",
}


@dataclass(frozen=True)
class ModelChoice:
    name: str | None
    disease: Path | None
    tau: float | None
    r0: float | None
    r0_method: str | None
    sigma: float | None
    gamma: float | None
    omega: float | None
    transmission_time: str | None
    latent_period: str | None
    infectious_period: str | None
    immune_period: str | None
    p: float | None
    recovery: float | None
    c: int | None

    @property
    def is_made(self) -> bool:
        return any(value is not None for value in vars(self).values())

    def build(self, graph: Graph, default: Model | None = None) -> Model:
        """Without --model, takes the first model that has all the parameters given."""
        given = {k: v for k, v in vars(self).items() if v is not None and k != "name"}
        if default is not None and not self.is_made:
            return default
        kind: type[Model] = Disease
        try:
            if given.pop("disease", None):
                _core.require_disease_flags(self.name or "", list(given))
            else:
                kind, given = settle_model(self.name, given, as_flags=True)
        except ValueError as mistake:
            raise click.UsageError(str(mistake)) from None
        if self.disease is not None:
            given["disease"] = read_disease(self.disease, tau=1 if given else None)
        return build_model(kind, given, graph)

    def check_r0(self, model: Model, graph: Graph) -> R0Checks:
        checks = R0Checks()
        if self.r0 is not None:
            checks.add(self.r0, self.r0_method, model, graph)
        return checks


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


model_options = gathered_options(
    "choice",
    ModelChoice,
    click.option(
        "--model",
        "name",
        type=click.Choice(list(MODELS), case_sensitive=False),
        help="The model of the disease. By default it is the first of these that has all the "
        "parameters you give.",
    ),
    click.option(
        "--disease",
        metavar="FILE",
        type=click.Path(path_type=Path),
        help="Read a disease with states of your own from this TOML file, in place of --model. "
        "--tau or --r0 replaces its rate of transmission.",
    ),
    click.option(
        "--tau",
        type=float,
        help="The transmission rate per contact and unit of time. You choose the unit, such as a "
        "day, and use it for all rates and times.",
    ),
    click.option(
        "--r0",
        type=float,
        help="The basic reproduction number, which sets the transmission rate in place of --tau. "
        "It is for sir, seir and --disease.",
    ),
    r0_method_option,
    click.option(
        "--sigma",
        type=float,
        help="The rate at which a latent case turns infectious, per unit of time. It is for seir.",
    ),
    click.option(
        "--gamma",
        type=float,
        help="The recovery rate per unit of time, which is 1 over the mean infectious period.  "
        "[default: 1]",
    ),
    click.option(
        "--omega",
        type=float,
        help="The rate at which immunity is lost, per unit of time. It is for sirs.",
    ),
    *(
        click.option(
            _flag(name),
            metavar="DISTRIBUTION",
            help=f"{_PERIODS[name]}, in units of time, in place of --{rate}. "
            "Give MEAN,SD for a gamma distribution, a number for a fixed time, or text such as "
            "'lognormal(mean=5,sd=2)'.",
        )
        for rate, name in DISTRIBUTIONS_BY_RATE.items()
    ),
    click.option(
        "--p",
        type=float,
        help="The probability of transmission per contact and step. It is for reed-frost and "
        "discrete-sir.",
    ),
    click.option(
        "--recovery",
        type=float,
        help="The probability of recovery per step. It is for discrete-sir.",
    ),
    click.option(
        "--c",
        type=int,
        help="The number of attempts that each case makes to infect a random contact. It is for "
        "max-bound.  [default: 3]",
    ),
)
