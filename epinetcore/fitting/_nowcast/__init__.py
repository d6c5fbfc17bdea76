"""Nowcasts: how many cases the latest dates will have once all are reported.

`reports` checks the table and `triangle` arranges it. `delays` estimates the share of each date's
cases that is in, `levels` the cases to expect, and `draws` how far off that may be. `cautions` says
when not to trust the outcome.
"""

from epinetcore.fitting._nowcast.result import Nowcast, nowcast

__all__ = ["Nowcast", "nowcast"]
