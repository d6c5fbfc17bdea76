"""Models in continuous time."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, NoReturn, Self

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, real
from epinetcore._base.cautions import warn
from epinetcore._base.distributions import Distribution
from epinetcore._base.types import DistributionLike
from epinetcore.graph import Graph
from epinetcore.graph._timed import NetworkLike, RepeatLike, TimedGraph, as_network
from epinetcore.models._model import DISTRIBUTIONS_BY_RATE, Model, refuse_reinfection

R0_METHODS = ["degrees", "index", "realized"]


def _stage(model: Model, rate_name: str) -> _core.Delay:
    text_name = DISTRIBUTIONS_BY_RATE[rate_name]
    rate, text = getattr(model, rate_name), getattr(model, text_name)
    if (rate is None) == (text is None):
        both = "" if rate is None else ", not both"
        raise TypeError(f"{type(model).__name__} needs {rate_name} or {text_name}{both}")
    return _core.Delay.exponential(rate, rate_name) if text is None else Distribution(text).delay


def _continuous(model: Model, latent: Any = None, immune: Any = None) -> _core.Model:
    stages = _core.Stages(_stage(model, "tau"), _stage(model, "gamma"), latent, immune)
    return _core.Model.continuous(stages)


def tau_for(r0: float, method: str, graph: Graph, model: Model) -> float:
    """The model's own is unused."""
    tau, caution = _core.rate_for_r0(
        real("r0", r0), one_of("method", method, R0_METHODS), model._on(graph), graph._core
    )
    if caution:
        warn(caution)
    return tau


def r0_method_setting(method: str) -> dict[str, Any]:
    """What a study records. Stored studies that name no method used the default."""
    return {} if one_of("r0_method", method, R0_METHODS) == "degrees" else {"r0_method": method}


def _period(gamma: float | None, infectious_period: Any) -> dict[str, Any]:
    by_default = gamma is None and infectious_period is None
    return {"gamma": 1.0 if by_default else gamma, "infectious_period": infectious_period}


@dataclass(frozen=True, repr=False)
class SI(Model):
    """A model in which cases transmit to their contacts and never recover.

    Give either `tau` or `transmission_time`.

    Parameters
    ----------
    tau : float, optional
        The rate of transmission from a case to each of its contacts, per unit of time.
    transmission_time : DistributionLike, optional
        In place of `tau`, the distribution of the time from a case's infection until it infects a
        given contact.
    """

    tau: float | None = None
    _: KW_ONLY
    transmission_time: DistributionLike | None = None

    def _compile(self) -> _core.Model:
        never = _core.Delay.exponential(0, "gamma")
        return _core.Model.continuous(_core.Stages(_stage(self, "tau"), never, None, None))


@dataclass(frozen=True, repr=False)
class SIR(Model):
    """A model in which cases transmit to their contacts until they recover, and are then immune.

    Give each stage either a rate or a distribution, such as `"gamma(mean=5,sd=2)"`, in a unit of
    time that you choose. `SIR.from_r0` works out the rate of transmission from an R0.

    Parameters
    ----------
    tau : float, optional
        The rate of transmission from a case to each of its contacts, per unit of time.
    gamma : float, optional
        The rate of recovery, per unit of time. The mean infectious period is `1 / gamma`.
    transmission_time : DistributionLike, optional
        In place of `tau`, the distribution of the time from turning infectious until a given
        contact is infected. Transmission happens only if this is no longer than the infectious
        period.
    infectious_period : DistributionLike, optional
        In place of `gamma`, the distribution of the time from turning infectious to recovery.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.SIR(tau=0.1, gamma=1 / 4)
    SIR(tau=0.1, gamma=0.25)
    >>> enc.SIR(tau=0.1, infectious_period={"mean": 4, "sd": 2})
    SIR(tau=0.1, infectious_period='gamma(mean=4,sd=2)')
    """

    tau: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: DistributionLike | None = None
    infectious_period: DistributionLike | None = None

    @classmethod
    def from_r0(
        cls,
        r0: float,
        graph: NetworkLike,
        gamma: float | None = None,
        *,
        infectious_period: DistributionLike | None = None,
        method: str = "degrees",
        repeat: RepeatLike | None = None,
    ) -> Self:
        """Make the SIR model that has a given R0 on a network.

        This chooses `tau`. By default R0 is `theory.r0`, which is T ⟨k(k − 1)⟩ / ⟨k⟩ for degrees k.
        T is the chance that a contact transmits, or `tau / (tau + gamma)` with constant rates. The
        formula ignores that a case's contacts may be infected already, so on a clustered or small
        network, cases infect fewer people than it says.

        Parameters
        ----------
        r0 : float
            The basic reproduction number, in the sense that `method` gives it.
        graph : NetworkLike
            The contact network on which the model is to have this R0.
        gamma : float, optional
            The rate of recovery, per unit of time. It is 1 unless you give it or
            `infectious_period`.
        infectious_period : DistributionLike, optional
            In place of `gamma`, the distribution of the time from turning infectious to recovery.
        method : {"degrees", "index", "realized"}, default "degrees"
            What equals `r0`. With "degrees" it is the formula `theory.r0`. With "index" it is the
            mean number infected by a first case, drawn from everyone with a contact. With
            "realized" it is the mean number infected by each of those whom the first case infects,
            which is found by simulation to about 0.5%.
        repeat : RepeatLike, optional
            On `Contacts`, the period after which the record repeats, by default its length. R0 is
            that of the repeated record, and "degrees" spreads each pair's contact evenly over it.

        Returns
        -------
        SIR
            The model, with its `tau` set.

        Raises
        ------
        ValueError
            If no rate of transmission gives this R0 on the network.

        Examples
        --------
        >>> import epinetcore as enc
        >>> g = enc.graphs.random_regular(1000, 5, seed=1)
        >>> print(enc.SIR.from_r0(2, g, gamma=1 / 4))
        SIR(tau=0.25, gamma=0.25)
        """
        period = _period(gamma, infectious_period)
        return cls(
            tau_for(r0, method, as_network(graph, repeat=repeat), SIR(1, **period)), **period
        )

    def _compile(self) -> _core.Model:
        return _continuous(self)


@dataclass(frozen=True, repr=False)
class SEIR(Model):
    """A model in which cases are latent at first, then infectious, and then immune.

    Index cases start latent too. Give each stage either a rate or a distribution, such as
    `"gamma(mean=5,sd=2)"`, in a unit of time that you choose. `SEIR.from_r0` works out the rate of
    transmission from an R0.

    Parameters
    ----------
    tau : float, optional
        The rate of transmission from a case to each of its contacts, per unit of time.
    sigma : float, optional
        The rate of turning infectious, per unit of time. The mean latent period is `1 / sigma`.
    gamma : float, optional
        The rate of recovery, per unit of time. The mean infectious period is `1 / gamma`.
    transmission_time : DistributionLike, optional
        In place of `tau`, the distribution of the time from turning infectious until a given
        contact is infected. Transmission happens only if this is no longer than the infectious
        period.
    latent_period : DistributionLike, optional
        In place of `sigma`, the distribution of the time from infection to turning infectious.
    infectious_period : DistributionLike, optional
        In place of `gamma`, the distribution of the time from turning infectious to recovery.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.SEIR(tau=0.1, sigma=1 / 2, gamma=1 / 4)
    SEIR(tau=0.1, sigma=0.5, gamma=0.25)
    >>> enc.SEIR(tau=0.1, gamma=1 / 4, latent_period="lognormal(mean=3,sd=1.5)")
    SEIR(tau=0.1, gamma=0.25, latent_period='lognormal(mean=3,sd=1.5)')
    """

    tau: float | None = None
    sigma: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: DistributionLike | None = None
    latent_period: DistributionLike | None = None
    infectious_period: DistributionLike | None = None

    @classmethod
    def from_r0(
        cls,
        r0: float,
        graph: NetworkLike,
        sigma: float | None = None,
        gamma: float | None = None,
        *,
        latent_period: DistributionLike | None = None,
        infectious_period: DistributionLike | None = None,
        method: str = "degrees",
        repeat: RepeatLike | None = None,
    ) -> Self:
        """Make the SEIR model that has a given R0 on a network.

        On a static network this chooses the same `tau` as `SIR.from_r0`, since a latent period
        delays transmission but does not change its chance. Give either `sigma` or `latent_period`.

        Parameters
        ----------
        r0 : float
            The basic reproduction number, in the sense that `method` gives it.
        graph : NetworkLike
            The contact network on which the model is to have this R0.
        sigma : float, optional
            The rate of turning infectious, per unit of time. The mean latent period is `1 / sigma`.
        gamma : float, optional
            The rate of recovery, per unit of time. It is 1 unless you give it or
            `infectious_period`.
        latent_period : DistributionLike, optional
            In place of `sigma`, the distribution of the time from infection to turning infectious.
        infectious_period : DistributionLike, optional
            In place of `gamma`, the distribution of the time from turning infectious to recovery.
        method : {"degrees", "index", "realized"}, default "degrees"
            What equals `r0`. With "degrees" it is the formula `theory.r0`. With "index" it is the
            mean number infected by a first case, drawn from everyone with a contact. With
            "realized" it is the mean number infected by each of those whom the first case infects,
            which is found by simulation to about 0.5%.
        repeat : RepeatLike, optional
            On `Contacts`, the period after which the record repeats, by default its length. R0 is
            that of the repeated record, and "degrees" spreads each pair's contact evenly over it.

        Returns
        -------
        SEIR
            The model, with its `tau` set.

        Raises
        ------
        ValueError
            If no rate of transmission gives this R0 on the network.

        Examples
        --------
        >>> import epinetcore as enc
        >>> g = enc.graphs.random_regular(1000, 5, seed=1)
        >>> print(enc.SEIR.from_r0(2, g, sigma=1 / 2, gamma=1 / 4))
        SEIR(tau=0.25, sigma=0.5, gamma=0.25)
        """
        period = _period(gamma, infectious_period)
        shape, network = (
            cls(1, sigma, latent_period=latent_period, **period),
            as_network(graph, repeat=repeat),
        )
        latency_matters = isinstance(network, TimedGraph)
        tau = tau_for(r0, method, network, shape if latency_matters else SIR(1, **period))
        return cls(tau, sigma, latent_period=latent_period, **period)

    def _compile(self) -> _core.Model:
        return _continuous(self, latent=_stage(self, "sigma"))


class _Recurrent(Model):
    @classmethod
    def from_r0(cls, *_arguments: Any, **_keywords: Any) -> NoReturn:
        """Refuse to make a model from R0, which is not defined with reinfection.

        In SIS and SIRS a case can infect the same contact again and again, and be infected back, so
        its number of secondary cases does not decide whether the infection persists. Give `tau`
        instead, and see `theory.pairwise` for the prevalence to expect.

        Raises
        ------
        ValueError
            Always.
        """
        refuse_reinfection("R0")


@dataclass(frozen=True, repr=False)
class SIS(_Recurrent):
    """A model in which cases are susceptible again as soon as they recover.

    The infection can persist, so a run needs `t_max`. Every reinfection counts as a case. Give each
    stage either a rate or a distribution.

    Parameters
    ----------
    tau : float, optional
        The rate of transmission from a case to each of its contacts, per unit of time.
    gamma : float, optional
        The rate of recovery, per unit of time. The mean infectious period is `1 / gamma`.
    transmission_time : DistributionLike, optional
        In place of `tau`, a distribution whose hazard is the rate of transmission to each contact,
        by the time since the case turned infectious. An edge can transmit more than once in an
        infectious period.
    infectious_period : DistributionLike, optional
        In place of `gamma`, the distribution of the time from turning infectious to recovery.
    """

    tau: float | None = None
    gamma: float | None = None
    _: KW_ONLY
    transmission_time: DistributionLike | None = None
    infectious_period: DistributionLike | None = None

    def _compile(self) -> _core.Model:
        return _continuous(self, immune=Distribution("0").delay)


@dataclass(frozen=True, repr=False)
class SIRS(_Recurrent):
    """A model in which cases recover, are immune for a time, and are then susceptible again.

    The infection can persist, so a run needs `t_max`. Every reinfection counts as a case. Give each
    stage either a rate or a distribution.

    Parameters
    ----------
    tau : float, optional
        The rate of transmission from a case to each of its contacts, per unit of time.
    gamma : float, optional
        The rate of recovery, per unit of time. The mean infectious period is `1 / gamma`.
    omega : float, optional
        The rate of losing immunity, per unit of time. Immunity lasts `1 / omega` on average.
    transmission_time : DistributionLike, optional
        In place of `tau`, a distribution whose hazard is the rate of transmission to each contact,
        by the time since the case turned infectious. An edge can transmit more than once in an
        infectious period.
    infectious_period : DistributionLike, optional
        In place of `gamma`, the distribution of the time from turning infectious to recovery.
    immune_period : DistributionLike, optional
        In place of `omega`, the distribution of the time from recovery to being susceptible again.
    """

    tau: float | None = None
    gamma: float | None = None
    omega: float | None = None
    _: KW_ONLY
    transmission_time: DistributionLike | None = None
    infectious_period: DistributionLike | None = None
    immune_period: DistributionLike | None = None

    def _compile(self) -> _core.Model:
        return _continuous(self, immune=_stage(self, "omega"))
