"""What a command says when outbreaks do not do what its --r0 suggests."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

import click

from epinetcore._base import _core
from epinetcore.graph import Graph
from epinetcore.models import R0_METHODS, Model

r0_method_option = click.option(
    "--r0-method",
    type=click.Choice(R0_METHODS),
    help="What --r0 stands for. With degrees it is the usual formula from the numbers of "
    "contacts, with index the number that the index case infects, and with realized the "
    "number that each of its secondary cases infects.  [default: degrees]",
)


@dataclass
class R0Checks:
    scope: str = ""
    """A sentence on where the values hold."""
    records: list[dict[str, Any]] = field(default_factory=list)
    _facts: list[str] = field(default_factory=list)
    _advice: str = ""

    def add(self, r0: float, method: str | None, model: Model, graph: Graph) -> None:
        method = method or R0_METHODS[0]
        found = _core.check_r0(r0, method, model._on(graph), graph._core)
        self._facts += [fact] if (fact := found.pop("fact")) else []
        self._advice = found.pop("advice") or self._advice
        self.records.append({"nominal": r0, "method": method} | found)

    @property
    def paragraphs(self) -> list[str]:
        return [" ".join([*self._facts, self.scope + self._advice]).strip()] if self._facts else []

    @property
    def summary(self) -> dict[str, Any]:
        return {"r0_checks": self.records} if self.records else {}

    def after(self, text: str) -> str:
        return "\n\n".join([text, *(textwrap.fill(one, 88) for one in self.paragraphs)])
