"""Writes the trees over job orders and over packings.

The search lists a tree depth first, a stretch at a time. The subtrees that lie wholly in a stretch go into a batch, and
sorting their nodes by level gives the order that the checker reads. Only the few nodes whose subtrees go on past the
stretch are written one by one.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check import levels
from exactshop.certificates.check.sequences import ASIDE, BATCH, DEEPER, FIRST_MISFIT, NEW_MISFIT
from exactshop.certificates.write.pieces import NotRefuted, Piece, TooLarge
from exactshop.exact.permutation.listing import Lister, SetLister, Stretch
from exactshop.instances.data import Integers

_FEW_NODES = 100
"""The checker reads fewer nodes than this sooner one by one than in a batch of their own."""
_STEPS_IN_A_PIECE = 500
"""Of a packing tree. Each may have cost a search."""
_MOST_SETS = 5_000_000
"""That the writer remembers, in about 500 MB. The checker has room for as many misfits."""


class _Batcher:
    """Turns stretches into steps, and keeps the subtrees of the nodes that it sets aside."""

    def __init__(self, matrix: Integers, fewest: int) -> None:
        """A stretch of less than `fewest` nodes is written one by one."""
        self.capacity = levels.most_nodes(*matrix.shape)
        self._fewest = fewest
        self._ends: list[NDArray[np.uint8]] = []
        self._levels: list[NDArray[np.int16]] = []
        self._count = 0

    def steps(self, stretch: Stretch | None) -> list[int]:
        if stretch is None:
            raise NotRefuted
        ends, depths, next_depth = stretch
        if len(ends) < self._fewest:
            return list(ends.tolist())
        due_batch = [BATCH, *self.batch()] if self._count + len(ends) > self.capacity else []
        if depths[0] == next_depth == 0:  # a whole tree
            self._keep(ends, depths)
            return [*due_batch, ASIDE]
        least_so_far = np.minimum.accumulate(depths)
        least_later = np.minimum.accumulate(np.append(depths[1:], np.int16(next_depth))[::-1])[::-1]
        is_unfinished = least_later > depths
        # A subtree's root is the highest node so far, or the child of an unfinished node. In that case no later node
        # is higher.
        root_depths = np.maximum(least_so_far, np.minimum(least_later, depths))
        self._keep(ends[~is_unfinished], (depths - root_depths)[~is_unfinished])
        return [*due_batch, *np.where(is_unfinished, ends, ASIDE)[depths == root_depths].tolist()]

    def _keep(self, ends: NDArray[np.uint8], node_levels: NDArray[np.int16]) -> None:
        self._ends.append(ends)
        self._levels.append(node_levels)
        self._count += len(ends)

    def batch(self) -> list[int]:
        """Of the nodes that are aside, or nothing if there are none."""
        if not self._count:
            return []
        by_level = np.argsort(np.concatenate(self._levels), kind="stable")
        ends = np.concatenate(self._ends)[by_level]
        padded = np.append(ends, np.zeros(-len(ends) % levels.ENDS_IN_A_NUMBER, np.uint8))
        self._ends, self._levels, self._count = [], [], 0
        return [len(ends), *np.packbits(padded, bitorder="little").view("<u4").tolist()]


def refute_sequences(matrix: Integers, limit: int) -> Iterator[Piece]:
    batcher = _Batcher(matrix, _FEW_NODES)
    yield from map(batcher.steps, Lister(matrix, limit, batcher.capacity).stretches())
    yield batcher.batch()


def refute_packings(matrix: Integers, factories: int, limit: int) -> Iterator[Piece]:
    """As the checker walks it. Each set is searched once to see if it fits, and again to write its tree if not."""
    jobs = np.argsort(-matrix.sum(axis=1), kind="stable").tolist()
    batcher = _Batcher(matrix, fewest=1)  # the misfits share their batches
    lister = SetLister(matrix, limit, batcher.capacity)
    known: dict[int, int] = {}  # the step for each set that has been met
    misfits = 0
    steps: list[int] = []
    waiting = [(0, [0] * factories, 0)]  # the jobs that are placed, the set of each factory, and the factory to try
    while waiting:
        placed, sets, factory = waiting.pop()
        if sets[factory] and factory + 1 < factories:
            waiting.append((placed, sets, factory + 1))
        members = sets[factory] | 1 << jobs[placed]
        step = known.get(members)
        if step is None:
            subsets = (known.get(members ^ 1 << job) for job in jobs[:placed] if members >> job & 1)
            step = known[members] = next(filter(None, subsets), DEEPER)
            if step == DEEPER and not (yield from lister.fits(members)):
                step = NEW_MISFIT
                known[members] = FIRST_MISFIT + misfits
                misfits += 1
            if len(known) > _MOST_SETS:
                raise TooLarge
        steps.append(step)
        if step == NEW_MISFIT:
            for stretch in lister.stretches():
                yield steps + batcher.steps(stretch)
                steps = []
        elif step == DEEPER:
            if placed + 1 == len(jobs):
                raise NotRefuted
            waiting.append((placed + 1, [*sets[:factory], members, *sets[factory + 1 :]], 0))
        if len(steps) >= _STEPS_IN_A_PIECE:
            yield steps
            steps = []
    yield steps + batcher.batch()
