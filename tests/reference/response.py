"""A disease of any states under every intervention, with each contact and each test as an event."""

import heapq
import itertools
import math
from collections import Counter


class Run:
    """`states` maps a name to (duration, branches, infectiousness), each a function of the node.

    A duration also takes `rng`, and is None in a final state. `ties` lists (u, v, layer, weight).
    `factor(time, layer, node)` is that of the changes, and is at most 1. `doses` lists
    (time, node, efficacy, leaky). `testing` and `tracing` are dicts of the keywords, whose times
    are functions of `rng`. Node 0 is the index case.
    """

    def __init__(
        self, n, ties, tau, states, rng, t_max, factor=None, doses=(), testing=(), tracing=None
    ):
        self.n, self.tau, self.states, self.rng, self.t_max = n, tau, states, rng, t_max
        self.factor, self.testing, self.tracing = factor or (lambda *_: 1), testing, tracing
        self.ties = {u: [] for u in range(n)}
        for u, v, layer, weight in ties:
            self.ties[u].append((v, layer, weight))
            self.ties[v].append((u, layer, weight))
        self.state, self.leak, self.protected = ["S"] * n, [1.0] * n, set()
        self.spells = {u: [] for u in range(n)}  # (kind, start, end, layers)
        self.counts, self.queue, self.order = Counter(), [], itertools.count()
        self.now = 0.0

        for time, *dose in doses:
            self.at(time, self.vaccinate, *dose)
        for plan in testing:
            if "every" in plan:
                taking_part = [u for u in range(n) if rng.random() < plan.get("share", 1)]
                self.at(plan["every"], self.screen, plan, taking_part)
        self.infect(0)
        while self.queue and self.queue[0][0] <= t_max:
            self.now, _, action, arguments = heapq.heappop(self.queue)
            action(*arguments)
        self.count_days()

    def at(self, time, action, *arguments):
        heapq.heappush(self.queue, (time, next(self.order), action, arguments))

    def infect(self, u):
        self.counts["cases"] += 1
        self.enter(u, next(iter(self.states)))

    def enter(self, u, name):
        self.state[u] = name
        self.counts[name] += 1
        for plan in self.testing:
            if plan.get("on") == name and self.rng.random() < plan.get("share", 1):
                self.test(u, plan, True)
        if name not in self.states:
            return
        duration, branches, level = self.states[name]
        end = self.now + duration(u, self.rng)
        (following,) = self.rng.choices(list(branches(u)), list(branches(u).values()))
        self.at(end, self.enter, u, following)
        for v, layer, weight in self.ties[u] if level(u) else ():
            time = self.now
            while (time := time + self.rng.expovariate(self.tau * level(u) * weight)) < end:
                self.at(time, self.meet, u, v, layer)

    def meet(self, u, v, layer):
        chance = self.leak[v] * min(self.factor(self.now, layer, one) for one in (u, v))
        is_apart = any(
            start < self.now <= end and (layers is None or layer in layers)
            for _, start, end, layers in self.spells[u] + self.spells[v]
        )
        is_open = self.state[v] == "S" and v not in self.protected and not is_apart
        if is_open and self.rng.random() < chance:
            self.infect(v)

    def vaccinate(self, u, efficacy, leaky):
        self.counts["doses"] += 1
        if leaky:
            self.leak[u] *= 1 - efficacy
        elif self.rng.random() < efficacy:
            self.protected.add(u)

    def is_infectious(self, u):
        return self.state[u] in self.states and self.states[self.state[u]][2](u) > 0

    def screen(self, plan, people):
        def is_ill(u):
            leads_on = self.state[u] in self.states
            return leads_on and (
                self.is_infectious(u) or list(self.states[self.state[u]][1](u)) != ["S"]
            )

        if any(map(is_ill, range(self.n))):
            for u in people:
                self.test(u, plan, self.is_infectious(u))
            self.at(self.now + plan["every"], self.screen, plan, people)

    def test(self, u, plan, is_detectable):
        isolations = [spell for spell in self.spells[u] if spell[0] == "isolation"]
        if any(start < self.now < end for _, start, end, _ in isolations):
            return
        self.counts["tests"] += 1
        is_waiting = any(self.now <= start for _, start, _, _ in isolations)
        if is_detectable and not is_waiting and self.rng.random() < plan.get("sensitivity", 1):
            result = self.now + plan["delay"](self.rng)
            self.counts["positives"] += result <= self.t_max
            end = result + plan["isolation"](self.rng)
            self.spells[u].append(("isolation", result, end, plan.get("layers")))
            if self.tracing:
                self.at(result + self.tracing["delay"](self.rng), self.trace, u)

    def trace(self, u):
        along = self.tracing.get("along")
        for v in sorted({v for v, layer, _ in self.ties[u] if along is None or layer in along}):
            if self.rng.random() < self.tracing["share"]:
                end = self.now + self.tracing["quarantine"](self.rng)
                self.spells[v].append(("quarantine", self.now, end, self.tracing.get("layers")))
                for plan in self.testing:
                    if plan.get("on") == "traced" and self.rng.random() < plan.get("share", 1):
                        self.test(v, plan, self.is_infectious(v))

    def count_days(self):
        for spells in self.spells.values():
            isolated = days_within(
                [spell for spell in spells if spell[0] == "isolation"], self.t_max
            )
            self.counts["isolation_days"] += isolated
            self.counts["quarantine_days"] += days_within(spells, self.t_max) - isolated
        self.counts["susceptible"] = sum(
            state == "S" and u not in self.protected for u, state in enumerate(self.state)
        )


def days_within(spells, stop=math.inf):
    """The length of the union of (kind, start, end, ...)."""
    total = reached = 0
    for _, start, end, *_ in sorted(spells, key=lambda spell: spell[1]):
        total += max(min(end, stop) - max(start, reached), 0)
        reached = max(reached, end)
    return total
