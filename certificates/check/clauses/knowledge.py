"""The bounds that hold at each step of a block of derivations, looked up for many steps at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check.numbers import Integers

Flags = NDArray[np.bool_]

MAX_VALUE = 2**31
"""No literal's value is larger in size."""


class Literals(NamedTuple):
    """Each says that its variable is at least its value."""

    variable: Integers
    value: Integers


def truth_of(variables: Integers) -> Literals:
    """The literals that make these Boolean variables true."""
    return Literals(variables, 1 - (variables & 1))


def spread(counts: Integers) -> tuple[Integers, Integers]:
    """For lists of these lengths that are laid end to end: the list of each entry, and its place in that list."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


class Knowledge:
    """A step may use the root's bounds, its derivation's assumptions, the conclusions of that derivation's earlier
    steps, and the negation of its own conclusion. If those contradict each other, its conclusion follows from the rest.
    """

    def __init__(
        self, root: Integers, assumed: Literals, assumed_by: Integers, concluded: Literals, concluded_by: Integers
    ) -> None:
        """The literals come with the numbers of their derivations."""
        self._root = root
        self._concluded = concluded
        self._derivation = concluded_by
        self._turns = len(concluded_by) + 1
        # A fact is of use from its turn on. A first one, which no step asks for, gives every search a place to end.
        turn = np.concatenate([np.zeros(1 + len(assumed_by), np.int64), np.arange(1, self._turns)])
        subjects = self._subject(assumed_by, assumed.variable), self._subject(concluded_by, concluded.variable)
        subject = np.concatenate([[-1], *subjects])
        order = np.argsort(subject, kind="stable")
        self._subjects = subject[order]
        self._keys = self._subjects * self._turns + turn[order]
        # Each subject's values are lifted above those of the last, so that one running maximum serves for all.
        lift = 4 * MAX_VALUE * np.cumsum(np.diff(self._subjects, prepend=-1) > 0)
        values = np.concatenate([[0], assumed.value, concluded.value])[order]
        self._best = np.maximum.accumulate(values + lift) - lift

    def _subject(self, derivation: Integers, variable: Integers) -> Integers:
        return derivation * len(self._root) + variable

    def bound(self, step: Integers, variable: Integers) -> Integers:
        """The best lower bound that each step has for its variable."""
        subject = self._subject(self._derivation[step], variable)
        fact = np.searchsorted(self._keys, subject * self._turns + step, side="right") - 1
        bound = self._root[variable]
        bound = np.where(self._subjects[fact] == subject, np.maximum(bound, self._best[fact]), bound)
        is_negated = self._concluded.variable[step] == variable ^ 1
        return np.where(is_negated, np.maximum(bound, 1 - self._concluded.value[step]), bound)

    def earliest(self, step: Integers, node: Integers) -> Integers:
        return self.bound(step, 2 * node)

    def latest(self, step: Integers, node: Integers) -> Integers:
        return -self.bound(step, 2 * node + 1)

    def is_true(self, step: Integers, variable: Integers) -> Flags:
        return self.bound(step, variable) >= truth_of(variable).value
