"""The problem in whole ticks, and its fingerprint.

A tick divides every time and date. Every objective is regular, so some optimum starts each operation at a sum or
difference of those: at a whole tick. To prove a bound B is therefore to refute a value of B - 1 or less.
"""

import hashlib
import json
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from exactshop.instances.arithmetic import common_unit, simplest, spell
from exactshop.instances.features import Feature, Features
from exactshop.instances.objectives import OBJECTIVES
from exactshop.instances.problem import Problem

_FIELDS = (
    "shop",
    "objective",
    "alpha",
    "factories",
    "machines",
    "routes",
    "times",
    "standard",
    "release",
    "due",
    "weights",
)

HEADS_AND_TAILS = frozenset(
    {
        *(Feature.FLOW_LINE, Feature.OPEN_ROUTES, Feature.WORKERS),
        *(Feature.RELEASE_DATES, Feature.SKIPS, Feature.REVISITS, Feature.ZERO_TIMES),
    }
)
"""The features that the heads, tails and least times of a Shop allow for."""


def fingerprint(problem: Problem) -> str:
    """SHA-256 of all that the optimum can depend on."""

    def spelt(part: Any) -> Any:
        if isinstance(part, tuple):
            return [str(each) if type(each) is int else spelt(each) for each in part]
        return part if part is None or isinstance(part, str) else spell(part)

    parts = [spelt(getattr(problem, name)) for name in _FIELDS]
    if problem._rules:
        parts.append({name: value is True or spelt(value) for name, value in problem._rules.items()})
    if problem.options:
        parts.append({"options": spelt(problem.options)})
    text = json.dumps(parts, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Shop:
    """Operations are numbered job by job, along the routes."""

    features: Features
    factories: int
    machines: int
    routes: list[range]
    machine: list[int]
    time: list[int]
    """While workers are open, the least that the operation can take."""
    release: list[int]
    extra: list[int]
    """What is added to each job's completion. The proof is about the largest sum."""
    options: list[list[int | None]]
    """Each operation's time for each worker; empty if no worker is open."""
    units: list[int]
    """For each machine, how many identical ones it stands for. With machine options there is one more machine, the
    last: it stands for all, and has the operations that have a choice, each with its least time. That is a relaxation.
    """

    def copies(self, machine: int) -> int:
        """The machines that share this one's operations. The one after the last is a whole line."""
        return self.factories * (self.units[machine] if machine < self.machines else 1)

    @cached_property
    def on_machine(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.machines)]
        for operation, machine in enumerate(self.machine):
            found[machine].append(operation)
        return found

    @cached_property
    def alone(self) -> list[int]:
        """Each job's completion if it had the shop to itself."""
        work = (sum(self.time[route.start : route.stop]) for route in self.routes)
        return [date + time for date, time in zip(self.release, work, strict=True)]

    @cached_property
    def heads(self) -> list[int]:
        """For each operation, the earliest that it can start."""
        heads = []
        for date, route in zip(self.release, self.routes, strict=True):
            heads += self._before(route, date)
        return heads

    @cached_property
    def tails(self) -> list[int]:
        """For each operation, the least time from its end to its job's completion plus extra."""
        tails = []
        for extra, route in zip(self.extra, self.routes, strict=True):
            tails += self._before(route[::-1], extra)[::-1]
        return tails

    def _before(self, route: range, start: int) -> list[int]:
        """For each operation of the route, `start` plus the work that must come before it."""
        if Feature.OPEN_ROUTES in self.features:
            return [start] * len(route)
        return list(accumulate((self.time[each] for each in route[:-1]), initial=start))

    @cached_property
    def matrix(self) -> list[list[int]] | None:
        """The times by job and stage, if this is a flow shop in which no job skips a machine."""
        if Feature.FLOW_LINE not in self.features or Feature.SKIPS in self.features:
            return None
        return [self.time[route[0] : route.stop] for route in self.routes]

    @cached_property
    def allowed(self) -> list[int]:
        """For each machine, a bit for each worker who can do all its operations."""
        everyone = (1 << len(self.options[0])) - 1 if self.options else 0
        allowed = [everyone] * self.machines
        for machine, times in zip(self.machine, self.options, strict=False):
            if None in times:
                allowed[machine] &= ~sum(1 << worker for worker, time in enumerate(times) if time is None)
        return allowed

    def least(self, operation: int, allowed: int, otherwise: int) -> int:
        """The operation's least time among these workers, who can all do it."""
        times: list[Any] = self.options[operation]
        if allowed.bit_count() < len(times):
            times = [time for worker, time in enumerate(times) if allowed >> worker & 1]
        return int(min(times, default=otherwise))


def tick_of(problem: Problem, needs_due: bool) -> Fraction:
    """The largest unit that divides every time and date that the objective depends on."""
    entries = [
        time if isinstance(time, tuple) else (time,) for row in problem.times + (problem.standard or ()) for time in row
    ]
    dates = problem.release + (problem.due if problem.due and needs_due else ()) + tuple(problem._rule_times)
    entries.append(tuple(problem._option_times))
    return common_unit({time or 0 for time in set(dates).union(*entries)})


def due_dates(problem: Problem, tick: Fraction) -> list[int]:
    """In ticks. They are 0 unless the objective has due dates."""
    needed = problem.due if problem.due and OBJECTIVES[problem.objective].needs_due else (0,) * problem.jobs
    return [date // tick for date in needed]


def in_ticks(problem: Problem, tick: Fraction) -> Shop:
    unit = simplest(tick)  # an int divides far sooner than a Fraction

    def ticks(time: Any) -> Any:
        if not isinstance(time, tuple):
            return time // unit
        return list(time) if unit == 1 else [None if each is None else each // unit for each in time]

    times = [ticks(time) for row in problem.times for time in row]
    firsts = accumulate(map(len, problem.routes), initial=0)
    units, machine = list(problem._units), [machine for route in problem.routes for machine in route]
    if problem.options:
        machine = [pairs[0][0] if len(pairs) == 1 else len(units) for row in problem.options for pairs in row]
        units.append(sum(units))
    shop = Shop(
        features=problem._features,
        factories=problem.factories,
        machines=len(units),
        routes=[range(*span) for span in pairwise(firsts)],
        machine=machine,
        time=[] if problem.workers else times,
        release=ticks(problem.release),
        extra=[0] * problem.jobs,
        options=times if problem.workers else [],
        units=units,
    )
    if problem.workers:
        shop.time.extend(
            shop.least(operation, shop.allowed[machine], 0) for operation, machine in enumerate(shop.machine)
        )
    return shop
