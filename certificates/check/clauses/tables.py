"""The model in arrays, along with the arcs that the proof names and the clauses that it has derived."""

from typing import NamedTuple

import numpy as np

from exactshop.certificates.check.clauses import goal, symmetry
from exactshop.certificates.check.clauses.knowledge import MAX_VALUE, Literals, spread, truth_of
from exactshop.certificates.check.clauses.model import MAX_ARCS, Model
from exactshop.certificates.check.numbers import ROOM, Integers, Numbers, require
from exactshop.certificates.check.whole import WholeProblem

_ARC = 6
"""The numbers of an arc: two nodes, a weight and three conditions."""


class Members(NamedTuple):
    """The columns of the model's members."""

    node: Integers
    time: Integers
    job: Integers
    tail: Integers
    presence: Integers
    holder: Integers
    held: Integers
    first: Integers
    size: Integers
    row: Integers


class Clauses:
    """Each is kept as the literals that cannot all hold."""

    def __init__(self) -> None:
        self.count = 0
        self.longest = 0
        # The system gives these their memory only as they fill.
        self._begin = np.zeros(ROOM + 1, np.int32)
        self._variable = np.zeros(ROOM, np.int32)
        self._value = np.zeros(ROOM, np.int32)

    def add(self, sizes: Integers, literals: Literals) -> None:
        """No size is 0."""
        begin = int(self._begin[self.count])
        end = begin + len(literals.variable)
        require(end <= ROOM, "the proof has too many clauses")
        self._variable[begin:end], self._value[begin:end] = literals
        self._begin[self.count + 1 : self.count + 1 + len(sizes)] = begin + np.cumsum(sizes)
        self.count += len(sizes)
        self.longest = max(self.longest, int(sizes.max(initial=0)))

    def literals(self, clauses: Integers) -> tuple[Integers, Literals]:
        """Those of all these clauses, each with the place of its clause among them."""
        begin = self._begin[clauses].astype(np.int64)
        owner, place = spread(self._begin[clauses + 1] - begin)
        cells = begin[owner] + place
        return owner, Literals(self._variable[cells].astype(np.int64), self._value[cells].astype(np.int64))


class Tables:
    """It reads the opening of the proof: the order of one pair, and the arcs."""

    def __init__(self, whole: WholeProblem, limit: int | None, numbers: Numbers) -> None:
        model = Model(whole, numbers)
        self.origin, self.always = model.origin, model.always
        self.members = Members(*np.array(model.members, np.int64).T.copy())
        self.before, self.setups = np.array(model.before, np.int64), np.array(model.setups, np.int64)
        self.option_count = np.array([len(own) for own in model.options], np.int64)
        self.first_presence = np.array([own[0].presence for own in model.options], np.int64)
        self.terms = goal.terms(whole, limit)

        self.root = np.tile(np.array([0, -1], np.int64), model.variables // 2)
        """Each variable's bound in all the schedules that are still in question."""
        earliest, latest = goal.windows(whole, model.horizon, limit)
        self.root[: self.always : 2] = earliest
        self.root[1 : self.always : 2] = np.negative(latest)
        chosen = numbers.take()
        is_free = symmetry.REVERSIBLE.holds(whole) and chosen in model.orders.values()
        require(chosen == self.always or is_free, "the proof orders a pair without a reason")
        truths = truth_of(np.append([self.always, chosen], self.first_presence[self.option_count == 1]))
        self.root[truths.variable] = truths.value

        self.clauses = Clauses()
        given = symmetry.unused_arrangements(whole, model.on_machine)
        variables = np.array([variable for each in given for variable in each], np.int64)
        self.clauses.add(np.array(list(map(len, given)), np.int64), truth_of(variables))

        count = numbers.index(MAX_ARCS + 1, "count of arcs")
        self.arcs = numbers.array(_ARC * count, -MAX_VALUE, MAX_VALUE, "arc with").reshape(count, _ARC)
        for row in self.arcs:
            numbers.check_deadline()
            earlier, later, weight, *conditions = row.tolist()
            own = model.arcs.get(model.key(earlier, later, *conditions))
            require(own is not None and weight <= own, "the proof names an arc that the problem does not have")

    def cell(self, member: Integers, other: Integers) -> Integers:
        """That of two members of one resource, in `before` and `setups`."""
        return self.members.row[member] + other - self.members.first[other]
