"""A shop as integers, each with a meaning in any schedule, and as constraints that those meanings obey.

The first integers are *nodes*: the start of each operation, time 0, and those of `goal`. The others are *Booleans*,
which are 0 or 1. Integer i has two *variables*: 2i stands for itself, and 2i + 1 for its negative. So only lower bounds
are needed. For a Boolean, variable 2i is called true if it is 1, and variable 2i + 1 if it is 0.
"""

from collections import defaultdict
from itertools import combinations, pairwise, product
from math import comb
from typing import NamedTuple

import numpy as np

from exactshop.certificates.check.clauses import goal, symmetry
from exactshop.certificates.check.clauses.machines import TOO_LARGE, Option, merged_breaks, options_of, setup_time
from exactshop.certificates.check.numbers import Numbers, require
from exactshop.certificates.check.whole import WholeProblem
from exactshop.instances.features import Feature

MAX_PAIRS, MAX_ARCS = 100_000, 1_000_000


class Member(NamedTuple):
    """An operation's place on a resource, which takes one at a time: a machine, or a job of an open shop."""

    node: int
    time: int
    job: int
    tail: int
    """Its job ends at least this long after it."""
    presence: int
    """The variable that is true if the operation runs here."""
    holder: int
    held: int
    """It leaves the resource `held` after the node `holder`."""
    first: int
    size: int
    """The members of its resource are `size` from `first` on."""
    row: int
    """Where its cells of `before` and `setups` begin. It has one for each member of its resource."""


class Model:
    def __init__(self, whole: WholeProblem, numbers: Numbers) -> None:
        shop = whole.shop
        self._whole = whole
        self._job = [job for job, route in enumerate(shop.routes) for _ in route]
        self._is_open = Feature.OPEN_ROUTES in whole.features
        self.origin = len(shop.time)
        self.nodes = goal.count_of_nodes(whole)
        self.always = 2 * self.nodes
        """The first Boolean is 1."""
        self.variables = self.always + 2
        self.arcs: dict[tuple[int, ...], int] = {}
        """The weight w by nodes a and b and conditions. It says that b >= a + w if those variables are true."""
        self.orders: dict[tuple[int, int], int] = {}
        """For two operations, the variable that is true if the first comes first on the resource that they share."""
        self.members: list[Member] = []
        self.before: list[int] = []
        """The variable that is true if the member comes before the other, provided that both are present."""
        self.setups: list[int] = []
        """If the other comes directly after the member. Its own cell has its setup as the first."""
        self.options = options_of(whole, self.always)
        self.variables = 2 + max(option.presence for own in self.options for option in own)
        self.on_machine: dict[tuple[int, int], list[Option]] = defaultdict(list)
        """By machine and unit. With workers, an operation is here once, with its least time."""
        self._with_worker: dict[int, dict[int, list[Option]]] = defaultdict(lambda: defaultdict(list))
        """By machine and worker."""
        self._breaks = merged_breaks(whole)
        self._group_options()
        require(self._count_of_pairs() <= MAX_PAIRS, TOO_LARGE)
        self.horizon = goal.horizon(whole, self.options)

        self._keep_workers_apart()
        for one, other in symmetry.tied_machines(whole) or [(each, None) for each in sorted(self.on_machine)]:
            numbers.check_deadline()
            self._add_machine(self.on_machine[one], None if other is None else self.on_machine[other])
        for job, route in enumerate(shop.routes):
            self._add_job(job, route)
        for earlier, later in whole.precedences:
            numbers.check_deadline()
            lasts, firsts = shop.routes[earlier], shop.routes[later]
            for last, first in product(lasts, firsts) if self._is_open else [(lasts[-1], firsts[0])]:
                self._add_after(last, first)
        for arc in goal.arcs_into_maxima(whole):
            self._add_arc(*arc)

    def _group_options(self) -> None:
        for operation, own in enumerate(self.options):
            for option in own:
                if option.worker is None:
                    self.on_machine[option.machine, option.unit].append(option)
                else:
                    self._with_worker[option.machine][option.worker].append(option)
            if own[0].worker is not None:
                least = min(option.time for option in own)
                self.on_machine[own[0].machine, 0].append(Option(operation, own[0].machine, 0, least, self.always))

    def _count_of_pairs(self) -> int:
        """Of two members of a resource, or of a member and a break."""
        count = sum(comb(len(route), 2) for route in self._whole.shop.routes) if self._is_open else 0
        for (machine, _), options in self.on_machine.items():
            own = comb(len(options), 2) + len(options) * len(self._breaks[machine])
            count += own * (1 + len(self._with_worker[machine]))
        return count

    def _keep_workers_apart(self) -> None:
        """An arc that cannot hold says that no worker runs two machines."""
        posts = defaultdict(list)
        for by_worker in self._with_worker.values():
            for worker, options in by_worker.items():
                posts[worker].append(options[0].presence)
        for variables in posts.values():
            for one, other in combinations(variables, 2):
                self._add_arc(self.origin, self.origin, 1, one, other)

    def key(self, earlier: int, later: int, *conditions: int) -> tuple[int, ...]:
        return earlier, later, *sorted(set(conditions) - {self.always})

    def _add_arc(self, earlier: int, later: int, weight: int, *conditions: int) -> None:
        key = self.key(earlier, later, *conditions)
        self.arcs[key] = max(weight, self.arcs.get(key, weight))
        require(len(self.arcs) <= MAX_ARCS, TOO_LARGE)

    def _add_after(self, operation: int, later: int) -> None:
        """The node is no sooner than the operation's end."""
        self._add_arc(operation, later, min(option.time for option in self.options[operation]))
        for option in self.options[operation]:
            self._add_arc(operation, later, option.time, option.presence)

    def _new_boolean(self) -> int:
        self.variables += 2
        return self.variables - 2

    def _orders_among(self, operations: list[int]) -> list[list[int]]:
        for one, other in combinations(operations, 2):
            if (one, other) not in self.orders:
                self.orders[one, other] = self._new_boolean()
                self.orders[other, one] = self.orders[one, other] ^ 1
        return [[self.orders.get((one, other), self.always ^ 1) for other in operations] for one in operations]

    def _add_machine(self, options: list[Option], tied_to: list[Option] | None) -> None:
        """With workers it is several resources: with the least times, and with those of each worker."""
        operations = [option.operation for option in options]
        if tied_to is not None:
            alike = {own.operation: other.operation for own, other in zip(options, tied_to, strict=True)}
            self.orders |= {(a, b): self.orders[alike[a], alike[b]] for a in alike for b in alike if a != b}
        before = self._orders_among(operations)
        for own in (options, *self._with_worker[options[0].machine].values()):
            self._add_queue(own, before)

    def _add_queue(self, options: list[Option], before: list[list[int]]) -> None:
        whole, machine = self._whole, options[0].machine
        jobs = [self._job[option.operation] for option in options]
        setups = [
            [setup_time(whole, machine, None if i == j else previous, job) for j, job in enumerate(jobs)]
            for i, previous in enumerate(jobs)
        ]
        rows: list[tuple[int, ...]] = []
        for option, job in zip(options, jobs, strict=True):
            node, time = option.operation, option.time
            is_held = Feature.BLOCKING in whole.features and node != whole.shop.routes[job][-1]
            holder, held = (node + 1, 0) if is_held else (node, time)
            rows.append((node, time, job, whole.shop.tails[node], option.presence, holder, held))
        self._add_resource(rows, before, setups)
        for option, (start, end) in product(options, self._breaks[machine]):
            is_before = self._new_boolean()  # it starts before the break ends, so it ends before the break starts
            self._add_arc(option.operation, self.origin, option.time - start, is_before, option.presence)
            self._add_arc(self.origin, option.operation, end, is_before ^ 1, option.presence)

    def _add_resource(self, rows: list[tuple[int, ...]], before: list[list[int]], setups: list[list[int]]) -> None:
        """Between two members, at least the setups and times of a shortest way from one to the other pass."""
        first, count = len(self.members), len(rows)
        members = [Member._make((*row, first, count, len(self.before) + i * count)) for i, row in enumerate(rows)]
        self.members += members
        self.before += [variable for row in before for variable in row]
        self.setups += [setup for row in setups for setup in row]
        table = np.array(setups, np.int64)
        shortest = np.vstack([table, table.diagonal()])  # the last row is from time 0
        for via, member in enumerate(members):
            shortest = np.minimum(shortest, shortest[:, [via]] + member.time + shortest[via])
        gaps = shortest.tolist()
        for j, later in enumerate(members):
            self._add_arc(self.origin, later.node, gaps[-1][j], later.presence)
            for i, earlier in enumerate(members):
                conditions = before[i][j], earlier.presence, later.presence
                if i != j:
                    self._add_arc(earlier.node, later.node, earlier.time, *conditions)
                    self._add_arc(earlier.holder, later.node, earlier.held + gaps[i][j], *conditions)

    def _add_job(self, job: int, route: range) -> None:
        whole, end = self._whole, self.origin + 1 + job
        if self._is_open:
            before = self._orders_among(list(route))
            times = {node: whole.shop.time[node] for node in route}
            if goal.has_end_nodes(whole):  # the job's end is its last member
                times[end] = 0
                before = [*([*row, self.always] for row in before), [self.always ^ 1] * len(times)]
            rows: list[tuple[int, ...]] = [
                (node, time, job, 0, self.always, node, time) for node, time in times.items()
            ]
            self._add_resource(rows, before, [[0] * len(rows)] * len(rows))
            return
        if goal.has_end_nodes(whole):
            self._add_after(route[-1], end)
        for one, other in pairwise(route):
            self._add_after(one, other)
            if Feature.NO_WAIT in whole.features:
                self._add_arc(other, one, -max(option.time for option in self.options[one]))
                for option in self.options[one]:
                    self._add_arc(other, one, -option.time, option.presence)
