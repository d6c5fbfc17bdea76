"""From R by generation on a network and on its twin to one of five findings.

docs/growth.md gives the rules in words. Growth is compared as log R, the rate per generation.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Flags, Floats
from epinetcore.studies._profile.sample import Totals

Finding: TypeAlias = Literal["holds", "faster", "slower", "fades", "dies-out"]

_RATE_TOLERANCE = 0.2  # as a share of the twin's rate
_LEAST_TOLERANCE = 0.04
_STRETCH = 3  # pairs of generations, over which a gap to the twin must last
_LEAST_R = 0.01
_SHORT_SUPPLY = 0.1  # the share of the nodes infected
_SLIGHT_DEPLETION = 0.25  # what it takes off the rate, as a share of what is left
_SINKING = -0.2  # the rate falls at least as fast as this power of the generation
_LEAST_CLEAR_GENERATION = 5


class Reading(NamedTuple):
    """A finding, and the generations that show it."""

    finding: Finding
    first: int
    last: int
    is_too_small: bool = False
    """Whether susceptibles run short before "slower" and "fades" part ways."""


def read(network: Totals, twin: Totals, n_nodes: int) -> Reading:
    if _core.dies_out(network.cases, network.cases_by_outbreak_size, n_nodes):
        return Reading("dies-out", 1, 2)
    gaps = _gaps_to_twin(network, twin, n_nodes)
    width = min(len(gaps), _STRETCH)
    stretches = np.convolve(gaps, np.ones(width) / width, "valid")
    tolerance = max(_RATE_TOLERANCE * _paired_rates(twin)[0], _LEAST_TOLERANCE)
    if stretches.max() > tolerance:
        first = 1 + int(stretches.argmax())
        return Reading("faster", first, first + width)
    if stretches.min() >= -tolerance:
        return Reading("holds", 1, 1 + len(gaps))
    return _slower_or_fading(network, twin, n_nodes)


def _paired_rates(totals: Totals) -> Floats:
    """Over generations 1 and 2, 2 and 3, and so on, since between hubs and leaves R alternates."""
    pairs = range(1, max(2, totals.n_known - 1))
    return np.log([max(totals.mean_R(first, first + 1), _LEAST_R) for first in pairs])


def _gaps_to_twin(network: Totals, twin: Totals, n_nodes: int) -> Floats:
    """The network's rate less the twin's, until depletion has cost the twin half of its own.

    They are compared at the same outbreak size, as the slower one also runs short later.
    """
    ours, theirs = _paired_rates(network), _paired_rates(twin)
    our_sizes = network.outbreak_sizes[1 : 1 + len(ours)]
    their_sizes = twin.outbreak_sizes[1 : 1 + len(theirs)]
    expected = np.interp(our_sizes, their_sizes, theirs)
    is_early = (expected > theirs[0] / 2) & (our_sizes <= their_sizes[-1])
    is_early[:_STRETCH] |= our_sizes[:_STRETCH] < _SHORT_SUPPLY * n_nodes
    return np.asarray(ours - expected)[: max(1, _leading(is_early))]


def _leading(flags: Flags) -> int:
    """How many are true before the first that is not."""
    return int(np.append(flags, False).argmin())


def _slower_or_fading(network: Totals, twin: Totals, n_nodes: int) -> Reading:
    """Whether the rate, with what depletion took put back, levels off or keeps falling."""
    rates = np.log(np.maximum(network.R, _LEAST_R))
    losses = _lost_to_depletion(network.outbreak_sizes[: len(rates)], twin, n_nodes)
    is_clear = losses[2:] <= _SLIGHT_DEPLETION * np.convolve(rates, [0.5, 0.5])[2:-1]
    clear = 1 + _leading(is_clear)
    last = min(max(clear, 4), len(rates) - 1)
    first = max(2, last // 3)
    if last < first + 2:
        return Reading("slower", 1, 2, is_too_small=True)

    generations = np.arange(first, last + 1)
    log_age = np.log(generations) - np.log(generations).mean()
    terms = np.column_stack([np.ones(len(generations)), log_age, (-1.0) ** generations])
    level, slope, _alternation = np.linalg.lstsq(terms, (rates + losses)[generations])[0]
    is_level = level > 0 and slope > _SINKING * level
    return Reading("slower" if is_level else "fades", first, last, clear < _LEAST_CLEAR_GENERATION)


def _lost_to_depletion(outbreak_sizes: Floats, twin: Totals, n_nodes: int) -> Floats:
    """Hubs are used up sooner than the share infected suggests, and the twin shows by how much."""
    by_share = -np.log1p(-np.minimum(outbreak_sizes / n_nodes, 0.99))
    if twin.n_known < 3:
        return by_share
    twin_rates = np.log(np.maximum(twin.R[1:], _LEAST_R))
    in_twin = np.interp(
        outbreak_sizes, twin.outbreak_sizes[1 : twin.n_known], twin_rates[0] - twin_rates
    )
    return np.asarray(np.maximum(by_share, in_twin - _LEAST_TOLERANCE))
