"""A line of machines in arrays, what one pass looks for, and labels."""

import graphlib
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check.whole import WholeProblem
from exactshop.instances.features import Feature
from exactshop.instances.objectives import ObjectiveKind

Array = NDArray[Any]


def horizon_of(whole: WholeProblem) -> int:
    """The earliest schedule of any orders ends by this: after the last release and break, one thing at a time would."""
    opening = max(whole.shop.release + [end for spans in whole.breaks for _, end in spans])
    setups = sum(max(column) for matrix in whole.setups or () for column in zip(*matrix, strict=True))
    times = [max(time or 0 for time in by_worker) for by_worker in whole.shop.options] or whole.shop.time
    return opening + sum(times) + setups + sum(map(sum, whole.first_setups or ()))


def largest_number(whole: WholeProblem) -> int:
    """No step, cost, bound or test of dominance reaches this: each adds at most four times, weighted, and a date."""
    if whole.kind == ObjectiveKind.MIN_MAX:
        return 4 * horizon_of(whole) + 2
    return (4 * horizon_of(whole) + 2 * max(map(abs, whole.due)) + 2) * max(sum(whole.weight), 1)


class Line:
    """Tables are by stage and job. A stage that a job skips has a time of 0."""

    def __init__(self, whole: WholeProblem, check_deadline: Callable[[], None] = lambda: None) -> None:
        shop, machines = whole.shop, _machines_in_order(whole)
        self.check_deadline = check_deadline
        """To be called within a batch where breaks can make it take minutes."""
        self.features = whole.features
        self.kind = whole.kind
        self.jobs, self.stages = whole.jobs, len(machines)
        self.factories = min(shop.factories, self.jobs)
        self.horizon = horizon_of(whole)
        self.largest = largest_number(whole)
        self.dtype = np.int32 if self.largest < 2**31 else np.int64

        self.time = np.zeros((self.stages, self.jobs), self.dtype)
        self.visits = np.zeros((self.stages, self.jobs), bool)
        stage_of = {machine: stage for stage, machine in enumerate(machines)}
        for job, route in enumerate(shop.routes):
            stages = [stage_of[shop.machine[operation]] for operation in route]
            self.time[stages, job] = shop.time[route.start : route.stop]
            self.visits[stages, job] = True
        self.head = self.time.cumsum(axis=0, dtype=self.dtype) - self.time
        self.tail = self.time.sum(axis=0, dtype=self.dtype) - self.head - self.time
        self.release = np.array(shop.release, self.dtype)
        self.due = np.array([0] * self.jobs if self.kind == ObjectiveKind.MIN_MAX else whole.due, self.dtype)
        self.breaks = [sorted(whole.breaks[machine]) for machine in machines]

        self.nobody = self.jobs
        """The last job of a factory that has none."""
        self.setups = np.zeros((self.stages, self.jobs + 1, self.jobs), self.dtype)
        """By stage, last job and job."""
        if whole.setups:
            self.setups[:, : self.nobody] = [whole.setups[machine] for machine in machines]
        if whole.first_setups:
            self.setups[:, self.nobody] = [whole.first_setups[machine] for machine in machines]
        self.least_setup = self._least_setups()

        self.precedes = np.zeros((self.jobs, self.jobs), bool)
        for earlier, later in whole.precedences:
            self.precedes[earlier, later] = True
        self.successors = np.flatnonzero(self.precedes.any(axis=0)).tolist()
        """The jobs that have a predecessor."""
        self.clocks = self.stages + len(self.successors)

    def _least_setups(self) -> Array:
        """After any other job. In several factories a job that is left may also be a first one."""
        may_follow = ~np.eye(self.jobs + 1, self.jobs, dtype=bool)
        may_follow[self.nobody] = self.factories > 1
        least: Array = self.setups.min(axis=1, where=may_follow, initial=self.horizon)
        return least


def _machines_in_order(whole: WholeProblem) -> list[int]:
    """Those that have operations, in an order that every route follows. Which such order it is changes nothing."""
    machine = whole.shop.machine
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(machine, ()))
    for route in whole.shop.routes:
        for earlier, later in pairwise(route):
            sorter.add(machine[later], machine[earlier])
    return list(sorter.static_order())


class Goal:
    """What a pass looks for: orders that meet `deadline`, and whose sum with the weights `weight` is below `limit`.

    Every schedule whose makespan is from `least` to `most` and whose cost is below the proof's limit is such. For a
    maximum the weights are 0, since a · makespan + b · lateness < limit gives each job the deadline

        due + ⌊(limit − 1 − a · least) / b⌋,    or ⌊(limit − 1) / a⌋ if b is 0.
    """

    def __init__(self, whole: WholeProblem, line: Line, limit: int | None, least: int, most: int) -> None:
        deadlines = [most if date is None else min(date, most) for date in whole.deadlines]
        weights, self.limit = [0] * line.jobs, 1
        if limit is not None and whole.kind != ObjectiveKind.MIN_MAX:
            weights, self.limit = whole.weight, min(max(limit, 0), line.largest)
        elif limit is not None and whole.lateness_weight:
            lateness = (limit - 1 - whole.makespan_weight * least) // whole.lateness_weight
            deadlines = [min(date, due + lateness) for date, due in zip(deadlines, whole.due, strict=True)]
        elif limit is not None:
            deadlines = [min(date, (limit - 1) // whole.makespan_weight) for date in deadlines]
        self.least_makespan = least
        self.weight = np.array(weights, line.dtype)
        self.deadline = np.array([max(date, -1) for date in deadlines], line.dtype)
        self.has_deadlines = min(deadlines) < line.horizon
        self.by_ratio = np.array([_by_ratio(work, weights) for work in (line.time + line.least_setup).tolist()])
        """For each stage, the jobs by rising work over weight."""
        self.by_deadline = np.argsort(self.deadline - line.tail, axis=1)
        """For each stage, the jobs by the time at which they must leave it."""

        may_delay = not self.has_deadlines and Feature.NO_IDLE not in line.features
        is_linear = line.kind in (ObjectiveKind.COMPLETION, ObjectiveKind.TARDINESS)
        self.trades = may_delay and is_linear and Feature.BREAKS not in line.features
        """Clocks that are later by x cost each job that is left at most x times its weight."""
        may_take_out = not line.features & {Feature.SETUPS, Feature.PRECEDENCES}
        self.postpones = may_delay and may_take_out and line.kind == ObjectiveKind.TARDY_JOBS
        """A tardy job may as well come last."""


def _by_ratio(work: list[int], weights: list[int]) -> list[int]:
    """Jobs of no weight come last."""
    return sorted(range(len(work)), key=lambda job: (weights[job] == 0, Fraction(work[job], weights[job] or 1)))


class Labels(NamedTuple):
    """Each array has a column for each label. A label is all that matters of an order of some set of jobs."""

    owner: Array
    """Its set, as a column of the array `left`, which says for each job and set whether the job is still to come."""
    clocks: Array
    """When each stage is free, and then for each of the line's successors, when its predecessors so far have ended."""
    cost: Array
    last: Array
    """With setups, the last job in the factory. Otherwise it is nobody."""
    factory: Array
    """The factories are filled one after the other. This one takes the next job."""

    def take(self, columns: Array) -> "Labels":
        return Labels(*(array.take(columns, axis=-1) for array in self))


def cost_of(line: Line, goal: Goal, job: Array, end: Array) -> Array:
    """What the jobs add to the cost if they end then. For the total completion time the due dates are 0."""
    tardiness = np.maximum(end - line.due[job], 0)
    cost: Array = goal.weight[job] * (tardiness > 0 if line.kind == ObjectiveKind.TARDY_JOBS else tardiness)
    return cost
