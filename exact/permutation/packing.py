"""The distributed makespan as bin packing, with the two-ended tree as the test of whether a set of jobs fits.

Jobs are placed longest first, and only one empty factory is tried. A set that does not fit rules out its supersets,
since taking a job out of a sequence never lengthens it.
"""

import copy
from typing import NamedTuple

import numpy as np

from exactshop.exact.permutation import subtree
from exactshop.exact.permutation.nodes import STAGE, lay_out, sequence_of
from exactshop.exact.stack import ENTRY
from exactshop.exact.tree import Found
from exactshop.instances.data import Integers
from exactshop.kernels import simd
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import WIDTH, peek, poke

_MAX_VALUE = 2**31 - 1
"""Also the mask of the makespan in a word of `Packing.known`, which is set << 31 | makespan."""
_SLOT_BITS = 22
"""The table of known sets has at most 2^22 slots, of two words each."""
_NO, _YES, _PAUSED = range(3)
"""Whether a set fits below the limit, or its test is not finished. The first two also index a slot's words."""


class Packing:
    """An instance of at most 32 jobs whose makespans are below 2^31, and what all its searches have learnt."""

    def __init__(self, matrix: Integers, factories: int) -> None:
        self.factories = factories
        self.order = np.argsort(-matrix.sum(axis=1), kind="stable")
        self.matrix = matrix[self.order]
        self.line = lay_out(self.matrix)
        assert self.line.jobs <= WIDTH and self.line.longest < _MAX_VALUE
        # A lower and an upper bound on the makespan of sets. Each is one word with its set, so threads need no lock.
        self.known = np.zeros(2 * 2 ** min(self.line.jobs, _SLOT_BITS), np.int64)


class _State(NamedTuple):
    choice: Integers
    """The factory that each job is in or is being tried in; 0 for the jobs not yet reached."""
    stop: Integers
    """The first factory that each job leaves to other searches."""
    sets: Integers
    counters: Integers


# The counters of a search.
_DEPTH = 0  # the job being placed, or -1 at the end
_INNER = 1  # the nodes that wait in a test that was paused


class SubtreeSearch:
    """Searches for packings with a makespan below a limit, which may fall between calls but must never rise."""

    def __init__(self, packing: Packing) -> None:
        jobs = packing.line.jobs
        self._packing, self._limit = packing, _MAX_VALUE
        self._inner = subtree.new_path(packing.line), np.zeros(ENTRY * jobs * (jobs + 2), np.int64)
        choice, stop = np.zeros(jobs, np.int64), np.full(jobs, packing.factories, np.int64)
        self._state = _State(choice, stop, np.zeros(packing.factories, np.int64), np.zeros(2, np.int64))

    @property
    def waiting(self) -> bool:
        return bool(self._state.counters[_DEPTH] >= 0)

    def expand(self, limit: int, budget: int) -> tuple[int, Found | None]:
        line, state = self._packing.line, self._state
        limit = max(0, min(limit, line.longest + 1))
        if limit < self._limit:
            self._limit = limit
            self._rewind()
        nodes = _pack(state, *self._inner, self._packing.known, line.jobs, line.machines, limit, budget)
        if state.counters[_DEPTH] < line.jobs:
            return nodes, None
        found = [self._sequence(np.flatnonzero(state.choice == factory), limit) for factory in range(len(state.sets))]
        return nodes, Found(max(value for value, _ in found), [jobs for _, jobs in found])

    def split(self) -> "SubtreeSearch | None":
        """Give away the untried factories of the first job that has some."""
        choice, stop = self._state.choice, self._state.stop
        opened = np.append(0, np.maximum.accumulate(choice)[:-1] + 1)
        has_untried = choice + 1 < np.minimum(stop, opened + 1)
        spare = np.flatnonzero(has_untried[: self._state.counters[_DEPTH]])
        if not len(spare):
            return None
        job, other = spare[0], copy.copy(self)
        other._state = _State(*map(np.copy, self._state))
        other._inner = subtree.new_path(self._packing.line), self._inner[1].copy()
        other._state.choice[job] += 1
        other._state.choice[job + 1 :] = 0
        other._state.stop[job + 1 :] = self._packing.factories
        other._rewind()
        stop[job] = choice[job] + 1
        return other

    def _rewind(self) -> None:
        """Test the current choices again from the first job."""
        self._state.sets[:] = self._state.counters[:] = 0

    def _sequence(self, columns: Integers, limit: int) -> tuple[int, Integers]:
        """An order for a set that is known to fit."""
        if not len(columns):
            return 0, columns
        line, (path, stack) = self._packing.line, self._inner
        start_test(path, stack, int((1 << columns).sum()), line.machines)
        _, _, makespan = subtree.expand_path(path, stack, 1, len(columns), line.machines, limit, 2**62, None)
        assert makespan >= 0
        return makespan, self._packing.order[sequence_of(path.moves[: len(columns)])]


@kernel
def _pack(
    state: _State,
    path: subtree.Path,
    stack: Integers,
    known: Integers,
    jobs: int,
    machines: int,
    limit: int,
    budget: int,
) -> int:
    """Place jobs until all are placed, none can be, or the budget is spent. Returns the nodes of both trees."""
    choice, stop, sets, counters = state
    job, steps = counters[_DEPTH], 0
    while 0 <= job < jobs and steps < 8 * budget:
        factory = choice[job]
        if factory >= stop[job] or (factory > 0 and sets[factory - 1] == 0):
            choice[job], stop[job] = 0, len(sets)
            job -= 1
            if job >= 0:
                sets[choice[job]] ^= 1 << job
                choice[job] += 1
            continue
        members = sets[factory] | 1 << job
        verdict = _recall(known, members, limit) if counters[_INNER] == 0 else _PAUSED
        steps += 1
        if verdict == _PAUSED:
            if counters[_INNER] == 0:
                start_test(path, stack, members, machines)
            waiting, nodes, makespan = subtree.expand_path(
                path, stack, max(counters[_INNER], 1), simd.count(members), machines, limit, budget, None
            )
            steps += 8 * nodes + 8
            verdict = _YES if makespan >= 0 else _PAUSED if waiting else _NO
            counters[_INNER] = waiting if verdict == _PAUSED else 0
            if verdict != _PAUSED:
                poke(known, _slot(known, members) + verdict, members << 31 | (makespan if verdict == _YES else limit))
        if verdict == _YES:
            sets[factory] = members
            job += 1
        elif verdict == _NO:
            choice[job] += 1
            for later in range(job + 1, jobs):
                choice[later], stop[later] = 0, len(sets)
    counters[_DEPTH] = job
    return (steps + 7) // 8


@helper
def _slot(known: Integers, members: int) -> int:
    return 2 * (members ^ (members >> _SLOT_BITS) * 0x9E3779B1) & len(known) - 1


@helper
def _recall(known: Integers, members: int, limit: int) -> int:
    """Whether the set is known to fit, or it or a subset with one job fewer is known not to."""
    word = peek(known, _slot(known, members) + _YES)
    if word >> 31 == members and word & _MAX_VALUE < limit:
        return _YES
    subset, others = members, members
    while True:
        word = peek(known, _slot(known, subset) + _NO)
        if word >> 31 == subset and word & _MAX_VALUE >= limit:
            poke(known, _slot(known, members) + _NO, members << 31 | word & _MAX_VALUE)
            return _NO
        if others == 0:
            return _PAUSED
        subset = members ^ 1 << simd.first(others)
        others &= others - 1


@kernel
def start_test(path: subtree.Path, stack: Integers, members: int, machines: int) -> None:
    """Make the root of the tree for a set of jobs, as `lay_out` does for all."""
    path.masks[0] = members
    for index in range(ENTRY):
        stack[index] = 0
    for end in range(2):
        reached = simd.fill(path.times, 0)
        for stage in range(machines):
            times = simd.load(path.times, (machines - 1 - stage if end else stage) * WIDTH)
            near = simd.least(reached, members)
            poke(path.nodes, STAGE * stage + 2 * end, near)
            poke(path.nodes, STAGE * (machines - 1 - stage) + 3 - 2 * end, near + simd.total(times, members))
            reached = simd.add(reached, times)
