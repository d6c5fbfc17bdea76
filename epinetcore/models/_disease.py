"""Diseases of the user's own."""

from __future__ import annotations

import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakKeyDictionary

from epinetcore._base import _core
from epinetcore._base.arguments import real
from epinetcore._base.html import notebook_view
from epinetcore._base.text import shown
from epinetcore.graph import Graph
from epinetcore.graph._groups import (
    NOBODY,
    described,
    people_of,
)
from epinetcore.graph._timed import NetworkLike, RepeatLike, as_network
from epinetcore.models._continuous import tau_for
from epinetcore.models._disease_views import flow_diagram, table_rows
from epinetcore.models._model import Model, refuse_reinfection
from epinetcore.models._state import State, state_from, with_chance

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _AlsoOfInstances(classmethod):  # type: ignore[type-arg]
    """A class method that, called on an instance, is given that instead of the class."""

    def __get__(self, instance: Any, owner: Any = None) -> Callable[..., Any]:
        return types.MethodType(self.__func__, owner if instance is None else instance)


@dataclass(frozen=True, repr=False, eq=False)
class Disease(Model):
    """A disease of your own, with any states, durations and branches.

    Infection leads to the first state. A name that has no entry is a final state, and "S" is
    susceptible again, in which case a run needs `t_max`. Times are in a unit that you choose.
    `print` shows the disease as a table, and `plot` as a flow diagram.

    Parameters
    ----------
    tau : float
        The rate of transmission to each contact, from a case in a state whose infectiousness is 1.
    states : dict
        A `State` for each name.

    Examples
    --------
    >>> import epinetcore as enc
    >>> flu = enc.Disease(tau=0.1, states={
    ...     "E": enc.State(2, to={"I": 0.7, "A": 0.3}),
    ...     "I": enc.State("gamma(mean=4,sd=1)", to="R", infectiousness=1),
    ...     "A": enc.State(3, to="R", infectiousness=0.5),
    ... })
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> one = enc.simulate(g, flu, seed=1, n_initial=10)
    >>> one.counts.columns.tolist()
    ['S', 'E', 'I', 'A', 'R']
    >>> int(one.totals["I"] + one.totals["A"]) == one.final_size
    True
    """

    tau: float
    states: Mapping[str, State]
    _first_format = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "tau", real("tau", self.tau))
        if not isinstance(self.states, Mapping):
            raise TypeError(f"states must be a dict of States by name, got {shown(self.states)}")
        for name, state in self.states.items():
            if not (isinstance(name, str) and isinstance(state, State)):
                raise TypeError(
                    f"states must be a dict of States by name, got {shown(name)}: {shown(state)}"
                )
        object.__setattr__(self, "states", types.MappingProxyType(dict(self.states)))
        self._states  # noqa: B018 (checks the description)

    @_AlsoOfInstances  # type: ignore[arg-type]
    def from_r0(
        self,
        r0: float,
        graph: NetworkLike,
        states: Mapping[str, State] | None = None,
        *,
        method: str = "degrees",
        repeat: RepeatLike | None = None,
    ) -> Disease:
        """Make the disease that has a given R0 on a network.

        This chooses `tau`, as `SIR.from_r0` does. Call it as `Disease.from_r0(2, g, states)`, or on
        a disease that you have, as `flu.from_r0(2, g)`.

        Parameters
        ----------
        r0 : float
            The basic reproduction number, in the sense that `method` gives it.
        graph : NetworkLike
            The contact network on which the disease is to have this R0.
        states : dict, optional
            A `State` for each name. By default, those of the disease that it is called on.
        method : {"degrees", "index", "realized"}, default "degrees"
            What equals `r0`: the formula `theory.r0`, the mean number infected by a first case, or
            the mean number infected by each of those whom the first case infects, as simulated.
        repeat : RepeatLike, optional
            On `Contacts`, the period after which the record repeats, by default its length. R0 is
            that of the repeated record, and "degrees" spreads each pair's contact evenly over it.

        Returns
        -------
        Disease
            The disease, with its `tau` set.

        Raises
        ------
        ValueError
            If cases can turn susceptible again, or no rate of transmission gives this R0.
        """
        if states is None and not isinstance(self, Disease):
            raise TypeError("Disease.from_r0 needs the states, unless it is called on a disease")
        shape = Disease(1, self.states if states is None else states)
        if shape._is_recurrent:
            refuse_reinfection("R0")
        return replace(shape, tau=tau_for(r0, method, as_network(graph, repeat=repeat), shape))

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the states.

        Returns
        -------
        DataFrame
            A row for each state but S, with the columns duration, infectiousness and to, as text.
        """
        import pandas as pd

        header, *rows = table_rows(self._all_states)
        return pd.DataFrame(rows, columns=header).set_index("state")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the flow diagram, in which the infectious states are shaded.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        return flow_diagram(self._all_states, ax)

    def _draw_on(self, figure: Figure) -> None:
        flow_diagram(self._all_states, figure.subplots(), fits_figure=True)

    @property
    def _all_states(self) -> dict[str, State]:
        """But for S."""
        return {name: self.states.get(name, State()) for name in self._states[1:]}

    def _with(self, name: str, value: Any) -> Self:
        """Sets a part such as I.duration or E.to.A. The other branches keep their proportions."""
        state_name = max((one for one in self.states if name.startswith(f"{one}.")), key=len)
        state, part = self.states[state_name], name.removeprefix(f"{state_name}.")
        if part in ("duration", "infectiousness"):
            state = replace(state, **{part: value})
        elif (target := part.removeprefix("to.")) != part and target in state._next_states:
            state = replace(state, to=with_chance(state.to, target, real(name, value), name))
        else:
            parts = ["duration", "infectiousness", *(f"to.{one}" for one in state._next_states)]
            raise ValueError(
                f"what follows {state_name}. must be one of {', '.join(parts)}, got {part}"
            )
        return replace(self, states={**self.states, state_name: state})

    @property
    def _description(self) -> dict[str, Any]:
        states = {name: state._given for name, state in self.states.items()}
        return dict(described({"tau": self.tau, "states": states}))

    @classmethod
    def _from_description(cls, description: dict[str, Any]) -> Self:
        """As a TOML file states it."""
        _core.check_disease(_core.Value(description))
        states = description["states"].items()
        return cls(description["tau"], {name: state_from(one) for name, one in states})

    @cached_property
    def _states(self) -> tuple[str, ...]:
        return tuple(_core.check_disease(_core.Value(self._description)))

    @property
    def _infectious_states(self) -> list[str]:
        return [name for name, state in self.states.items() if state._may_transmit]

    @property
    def _state_labels(self) -> dict[str, str]:
        return {}

    @property
    def _is_discrete(self) -> bool:
        return False

    @property
    def _is_recurrent(self) -> bool:
        return any("S" in state._next_states for state in self.states.values())

    @cached_property
    def _depends_on_groups(self) -> bool:
        return _core.depends_on_groups(_core.Value(self._description))

    def _compile(self) -> _core.Model:
        if self._depends_on_groups:
            raise ValueError(
                "this formula needs a disease that is the same for everyone, and this one differs "
                "by group; theory.r0 and theory.message_passing allow for groups, and so do "
                "simulations"
            )
        return _core.disease_model(_core.Value(self._description), NOBODY)

    def _on(self, graph: Graph) -> _core.Model:
        if not self._depends_on_groups:
            return self._engine
        if graph not in _COMPILERS:
            _COMPILERS[graph] = lru_cache(maxsize=8)(partial(_compiled_for, people_of(graph)))
        return _COMPILERS[graph](self)

    def _to_fields(self) -> dict[str, Any]:
        return {"tau": self.tau, "states": dict(self.states)}

    def __reduce__(self) -> tuple[Any, ...]:
        return Disease, (self.tau, dict(self.states))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Disease) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> str:
        """The order of states and branches counts, since a seed's numbers depend on it."""
        return repr(self)

    @property
    def _brief(self) -> str:
        names = self._states[1:]
        listed = ", ".join(names) if len(names) <= 10 else f"{names[0]} to {names[-1]}"
        return f"Disease(tau={self.tau:.4g}; {listed})"

    def __repr__(self) -> str:
        return f"Disease(tau={self.tau!r}, states={dict(self.states)!r})"

    def __str__(self) -> str:
        rows = table_rows(self._all_states)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        heading = f"Disease with tau = {self.tau:.4g}, in which infection leads to {rows[1][0]}"
        return "\n  ".join([heading, *lines])

    def _repr_html_(self) -> str:
        return notebook_view(str(self), None)


_COMPILERS: WeakKeyDictionary[Graph, Callable[[Disease], _core.Model]] = WeakKeyDictionary()


def _compiled_for(people: _core.People, disease: Disease) -> _core.Model:
    return _core.disease_model(_core.Value(disease._description), people)
