"""Every model in continuous time, one event after another."""

import heapq
import math


def outbreak(factors, waits, rng, t_max=math.inf, index_case=0):
    """Returns (node, infected, recovered) for each case.

    `factors[u]` maps the neighbours of u to the factors on their hazards. `waits` has functions of
    `rng`: "infectious", perhaps "latent", "immune" and "isolation"; and "contacts", which given a
    factor and a period lists the times of an edge's contacts.
    """
    queue, safe_until, cases = [(0.0, index_case)], {}, []
    while queue and queue[0][0] <= t_max:
        now, u = heapq.heappop(queue)
        if now <= safe_until.get(u, -1):
            continue
        onset = now + waits.get("latent", lambda _: 0)(rng)
        period = waits["infectious"](rng)
        safe_until[u] = onset + period + waits.get("immune", lambda _: math.inf)(rng)
        cases.append((u, now, onset + period))
        period = min(period, waits.get("isolation", lambda _: math.inf)(rng))
        for v, factor in factors[u].items():
            for age in waits["contacts"](rng, factor, period):
                heapq.heappush(queue, (onset + age, v))
    return cases


def contacts_with(time_at):
    """A Poisson process, given the inverse of its cumulative hazard."""

    def contacts(rng, factor, period):
        hazard = rng.expovariate(factor)
        while (age := time_at(hazard)) <= period:
            yield age
            hazard += rng.expovariate(factor)

    return contacts


def gillespie_with_change(hazards, changed, at_cases, gamma, waning, t_max, rng):
    """SIR, or SIS if `waning`, whose hazards change at a case count. Returns the cases."""
    states, n_cases, now = ["I"] + ["S"] * (len(hazards) - 1), 1, 0.0
    while "I" in states:
        rates = changed if n_cases >= at_cases else hazards
        infectious = [u for u, state in enumerate(states) if state == "I"]
        weights = [
            {"I": gamma, "R": 0}[state] if state != "S" else sum(rates[u][v] for u in infectious)
            for v, state in enumerate(states)
        ]
        if (now := now + rng.expovariate(sum(weights))) > t_max:
            break
        (v,) = rng.choices(range(len(states)), weights)
        n_cases += states[v] == "S"
        states[v] = "I" if states[v] == "S" else "S" if waning else "R"
    return n_cases
