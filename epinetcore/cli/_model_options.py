"""The options that describe a model."""

from dataclasses import dataclass

import click

from epinetcore.cli._options import gathered_options
from epinetcore.cli._r0_check import R0Checks, r0_method_option
from epinetcore.graph import Graph
from epinetcore.models import DISTRIBUTIONS_BY_RATE, MODELS, Model, build_model, settle_model


@dataclass(frozen=True)
class ModelChoice:
    name: str | None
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

    def build(self, graph: Graph, default: Model | None = None) -> Model:
        """Without --model, takes the first model that has all the parameters given."""
        given = {k: v for k, v in vars(self).items() if v is not None and k != "name"}
        if default is not None and self.name is None and not given:
            return default
        try:
            kind, values = settle_model(self.name, given, as_flags=True)
        except ValueError as mistake:
            raise click.UsageError(str(mistake)) from None
        return build_model(kind, values, graph)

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
        help="By default, the first that has the parameters given.",
    ),
    click.option("--tau", type=float, help="Transmission rate per edge."),
    click.option("--r0", type=float, help="R0, in place of --tau (sir, seir)."),
    r0_method_option,
    click.option("--sigma", type=float, help="Rate of turning infectious (seir)."),
    click.option("--gamma", type=float, help="Recovery rate.  [default: 1]"),
    click.option("--omega", type=float, help="Rate of losing immunity (sirs)."),
    *(
        click.option(
            _flag(name),
            metavar="DISTRIBUTION",
            help=f"In place of --{rate}: such as gamma(mean=5,sd=2).",
        )
        for rate, name in DISTRIBUTIONS_BY_RATE.items()
    ),
    click.option("--p", type=float, help="Chance of transmission per step and edge."),
    click.option("--recovery", type=float, help="Chance of recovery per step (discrete-sir)."),
    click.option("--c", type=int, help="Attempts per case (max-bound).  [default: 3]"),
)
