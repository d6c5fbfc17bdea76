"""Finding cases, and keeping them and their contacts apart."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from epinetcore._base.arguments import positive, real
from epinetcore._base.types import DistributionLike
from epinetcore.graph._groups import By, checked_number, checked_time
from epinetcore.interventions._intervention import (
    Intervention,
    check_fields,
    checked_names,
)


@dataclass(frozen=True)
class Isolation(Intervention):
    """Isolation of a share of the cases, some time after they turn infectious.

    An isolated case stops transmitting, but is counted in I until it recovers. For an isolation
    of limited length, from which contacts can be traced, use `Testing`.

    Parameters
    ----------
    share : float or By
        The chance that a case is isolated, from 0 to 1.
    delay : DistributionLike or By
        The time from turning infectious to isolation, in the model's unit of time. It is a fixed
        time or a distribution, such as `"gamma(mean=2,sd=1)"`.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR(tau=0.1, gamma=1 / 5)
    >>> for measure in [None, enc.Isolation(share=0.6, delay=2)]:
    ...     print(enc.simulate(g, model, seed=1, n_initial=5, interventions=measure).final_size)
    919
    731
    """

    share: float | By
    delay: DistributionLike | By

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", checked_number("share", self.share))
        object.__setattr__(self, "delay", checked_time("delay", self.delay))
        self._to_engine(None).check()


@dataclass(frozen=True)
class Testing(Intervention):
    """Testing of people as they enter a state, or at intervals, with isolation of the positive.

    Give either `on` or `every`. Someone who is isolated neither infects nor is infected, and is not
    tested. There are no false positives. Times are in the model's unit, and the shares and times
    may differ by group.

    Parameters
    ----------
    on : str or list of str, optional
        The state on entering which a case takes a test, such as "I" for the onset of symptoms. With
        "traced", the contacts whom `Tracing` finds are tested as they go into quarantine.
    every : float, optional
        The time between rounds of screening, in which everyone who takes part is tested at once.
        Screening goes on until the last case has recovered.
    share : float or By, default 1
        The chance that a test is taken, or with `every` that a person takes part in all the rounds.
    sensitivity : float or By, default 1
        The chance that a case's test is positive.
    delay : DistributionLike or By, default 0
        The time from a test to its result.
    isolation : DistributionLike or By
        The time for which a person is isolated, from their positive result on.
    detects : str or list of str, optional
        The states in which the screened and the traced can test positive. By default they are the
        infectious ones.
    layers : str or list of str, optional
        The layers of the network in which isolation stops contacts. By default it stops all.
    start : float, optional
        The time at which testing begins. By default it is 0, and the first round is at `every`.
    end : float, optional
        The time of the last tests. By default there is no end.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SEIR(tau=0.1, sigma=1 / 3, gamma=1 / 5)
    >>> tests = enc.Testing(on="I", share=0.6, delay=1, isolation=10)
    >>> one = enc.simulate(g, model, seed=1, n_initial=10, interventions=tests)
    >>> round(one.costs["isolation_days"] / one.costs["positives"])
    10
    """

    __test__ = False  # or pytest collects it wherever it is imported

    on: str | Iterable[str] | None = None
    _: KW_ONLY
    every: float | None = None
    share: float | By = 1.0
    sensitivity: float | By = 1.0
    delay: DistributionLike | By = 0
    isolation: DistributionLike | By | None = None
    detects: str | Iterable[str] | None = None
    layers: str | Iterable[str] | None = None
    start: float | None = None
    end: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, on=checked_names, detects=checked_names, layers=checked_names)
        check_fields(self, share=checked_number, sensitivity=checked_number)
        check_fields(self, delay=checked_time, isolation=checked_time)
        check_fields(self, every=positive, start=real, end=real)
        self._to_engine(None).check()


@dataclass(frozen=True)
class Tracing(Intervention):
    """Tracing and quarantine of the contacts of those who test positive.

    It needs a `Testing` in the same list. A case's contacts are its neighbours in the network, and
    they are quarantined whether or not they are infected. Someone in quarantine neither infects nor
    is infected, and their time starts again if they are traced again.

    Parameters
    ----------
    share : float or By, default 1
        The chance that each contact is found and goes into quarantine.
    delay : DistributionLike or By, default 0
        The time from a positive result until that case's contacts are found.
    quarantine : DistributionLike or By
        The time for which a contact is quarantined.
    layers : str or list of str, optional
        The layers of the network in which quarantine stops contacts. By default it stops all, so
        name the others if people stay at home with their households.
    along : str or list of str, optional
        The layers in which contacts are looked for. By default, all.
    start : float, optional
        The time from which positive results are followed up. By default it is 0.
    end : float, optional
        The time until which they are. By default there is no end.
    lookback : float, optional
        On timed contacts, those are traced whom the case met within this time before the result.
        By default they are all whom it has met since the record began.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SEIR(tau=0.1, sigma=1 / 3, gamma=1 / 5)
    >>> tests = enc.Testing(on="I", share=0.6, delay=1, isolation=10)
    >>> tracing = enc.Tracing(share=0.8, delay=1, quarantine=14)
    >>> effect = enc.cases_averted(g, model, [tests, tracing], 200, baseline=tests, seed=1)
    >>> effect.mean > 0 and "quarantine_days" in effect.per_cost().index
    True
    """

    share: float | By = 1.0
    delay: DistributionLike | By = 0
    quarantine: DistributionLike | By | None = None
    _: KW_ONLY
    layers: str | Iterable[str] | None = None
    along: str | Iterable[str] | None = None
    start: float | None = None
    end: float | None = None
    lookback: float | None = None

    def __post_init__(self) -> None:
        check_fields(self, share=checked_number, delay=checked_time, quarantine=checked_time)
        check_fields(self, layers=checked_names, along=checked_names, start=real, end=real)
        check_fields(self, lookback=real)
        self._to_engine(None).check()
