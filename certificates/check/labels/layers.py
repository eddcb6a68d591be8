"""The kept labels of all sets of one size, and their extensions in batches. There is no rule here, only bookkeeping."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exactshop.certificates.check.labels.line import Array, Labels, Line
from exactshop.certificates.check.numbers import Invalid

_BATCH = 2**20
"""About how many numbers a batch has. Smaller ones were slower on 20 jobs and 10 machines."""
_MAX_BATCH = 2**22
_MAX_MOVES = 2**23
"""Pairs of a set and a job, in one layer."""
_MAX_BYTES = 600 * 2**20
"""Of one layer's labels. Two layers are held at a time."""
_OTHER_ROWS = 4
"""A label's numbers beside its clocks."""


class NoRoom(Invalid):
    def __init__(self) -> None:
        super().__init__("the proof keeps more labels than the checker has room for")


class Batch(NamedTuple):
    """All extensions that lead to some sets: by rising new set, by rising job, and then as the labels were kept."""

    sets: Array
    """The new sets. A set has a bit for each job."""
    left: Array
    """By job and new set, whether the job is still to come."""
    parents: Labels
    """The label that each extends, with the new set as its owner."""
    job: Array


class Layer:
    """Labels are added by rising set. Clocks are stored in the smallest type that holds the horizon."""

    def __init__(self, line: Line, most_labels: int) -> None:
        self._line = line
        clock_type = np.min_scalar_type(line.horizon)
        label_bytes = line.clocks * clock_type.itemsize + np.dtype(line.dtype).itemsize + 2
        room = min(most_labels, _MAX_BYTES // label_bytes)
        self._clocks = np.empty((line.clocks, room), clock_type)
        self._cost = np.empty(room, line.dtype)
        self._last, self._factory = np.empty((2, room), np.int8)
        self._sets: list[Array] = []
        self._sizes: list[Array] = []
        self._set_count = 0
        self.count = 0

    def add(self, sets: Array, labels: Labels) -> None:
        sizes = np.bincount(labels.owner, minlength=len(sets))
        self._sets.append(sets[sizes > 0])
        self._sizes.append(sizes[sizes > 0])
        self._set_count += len(self._sets[-1])
        span = slice(self.count, self.count + len(labels.cost))
        if span.stop > len(self._cost) or self._set_count > _MAX_MOVES:
            raise NoRoom
        self._clocks[:, span], self._cost[span] = labels.clocks, labels.cost
        self._last[span], self._factory[span] = labels.last, labels.factory
        self.count = span.stop

    def batches(self) -> Iterator[Batch]:
        """Each label with each job that it lacks, and whose predecessors it has."""
        line, sizes = self._line, np.concatenate(self._sizes)
        first_label = sizes.cumsum() - sizes
        made, source, job = self._moves(np.concatenate(self._sets))
        first_move = np.flatnonzero(np.diff(made, prepend=-1, append=-1))  # of each new set, and then their number
        extensions = np.add.reduceat(sizes[source], first_move[:-1]) if len(made) else made
        cells = extensions * (line.clocks + _OTHER_ROWS) + line.jobs * line.stages
        if cells.max(initial=0) > _MAX_BATCH:
            raise NoRoom
        cuts = np.flatnonzero(np.diff(cells.cumsum() // _BATCH, prepend=-1, append=-1))
        for begin, stop in pairwise(cuts.tolist()):
            moves = slice(first_move[begin], first_move[stop])
            sets, counts = made[first_move[begin:stop]], sizes[source[moves]]
            shifts = first_label[source[moves]] - (counts.cumsum() - counts)
            columns = np.arange(counts.sum()) + shifts.repeat(counts)
            parents = Labels(
                owner=np.arange(len(sets)).repeat(extensions[begin:stop]),
                clocks=self._clocks.take(columns, axis=1).astype(line.dtype),
                cost=self._cost[columns],
                last=self._last[columns].astype(np.int64),
                factory=self._factory[columns],
            )
            left = (sets >> np.arange(line.jobs)[:, None]) & 1 == 0
            yield Batch(sets, left, parents, job[moves].astype(np.int64).repeat(counts))

    def _moves(self, sets: Array) -> tuple[Array, Array, Array]:
        """The new set, the old set's index and the job, by rising new set and then by rising job."""
        sources, count = [], 0
        for job, predecessors in enumerate(self._line.precedes.T):
            needed = sum(1 << each for each in np.flatnonzero(predecessors).tolist())
            sources.append(np.flatnonzero(sets & (needed | 1 << job) == needed).astype(np.int32))
            count += len(sources[-1])
            if count > _MAX_MOVES:
                raise NoRoom
        made = np.concatenate([sets[source] | 1 << job for job, source in enumerate(sources)])
        jobs = np.arange(len(sources), dtype=np.int8).repeat([len(source) for source in sources])
        order = np.argsort(made, kind="stable")
        return made[order], np.concatenate(sources)[order], jobs[order]
