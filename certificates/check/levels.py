"""A batch of subtrees of the tree of job orders, checked level by level in NumPy.

The rule is that of `sequences.py`, applied to many nodes at once. The first level holds the roots. Each later one holds
the children of the level before, by parent and then by job. The proof gives the end of each node, in that order.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check.numbers import Numbers, ceil_div, require
from exactshop.certificates.check.processes import CheckDeadline

ENDS_IN_A_NUMBER = 32
_LARGEST = 2**62
"""The limit and the times of a batch must be below this, so that two of them fit in 64 bits."""
_CELLS = 2**17
"""Pairs of a job and a node that are tested at one time. They fit in a processor's cache."""


class Node(NamedTuple):
    """Some jobs are fixed at the front of the order, which is end 0, and some at the back, which is end 1."""

    near: list[list[int]]
    """By end and stage: the time that the fixed jobs keep from the stage. Time and stages count from that end."""
    work: list[int]
    """By stage, that of the free jobs."""
    free: list[int]


class _Level(NamedTuple):
    near: NDArray[Any]
    """By end, stage and node."""
    work: NDArray[Any]
    """By stage and node."""
    is_free: NDArray[np.bool_]
    """By node and job."""


class Batch(NamedTuple):
    times: NDArray[Any]
    """By stage and job."""
    roots: _Level
    ends: NDArray[np.uint8]


def most_nodes(jobs: int, stages: int) -> int:
    """In one batch, so that its levels take at most about 100 MB."""
    return 2**24 // (jobs + 8 * stages)


def read_batch(matrix: list[list[int]], limit: int, roots: list[Node], numbers: Numbers) -> Batch:
    """The number of nodes, and then their ends as bits, from the lowest bit on.

    Nothing overflows. Let X be the largest of the limit, a job's total time and the roots' numbers. A child has less
    work than its parent, and its new `near` is below the limit, or it would be ruled out. So no node holds more than X,
    a job's clock stays within 2X, and a room lies between −2X and X.
    """
    count = numbers.take()
    require(0 < len(roots) <= count <= most_nodes(len(matrix), len(matrix[0])), f"a batch cannot have {count} nodes")
    words = numbers.array(ceil_div(count, ENDS_IN_A_NUMBER), 0, 2**ENDS_IN_A_NUMBER - 1, "list of ends")
    ends = np.unpackbits(words.astype("<u4").view(np.uint8), bitorder="little")
    require(not ends[count:].any(), "a batch has more ends than nodes")

    in_roots = max(max(row) for root in roots for row in (*root.near, root.work))
    largest = max(limit, max(map(sum, matrix)), in_roots)
    require(limit >= 0 and largest < _LARGEST, "the limit or the times are out of range for a batch")
    dtype = next(each for each in (np.int16, np.int32, np.int64) if 2 * largest <= np.iinfo(each).max)
    near = np.array([root.near for root in roots], dtype).transpose(1, 2, 0)
    work = np.array([root.work for root in roots], dtype).T
    is_free = np.zeros((len(roots), len(matrix)), bool)
    for row, root in zip(is_free, roots, strict=True):
        row[root.free] = True
    return Batch(np.array(matrix, dtype).T, _Level(near, work, is_free), ends[:count])


def check_batch(limit: int, batch: Batch, check_deadline: CheckDeadline) -> None:
    """No order that completes one of the roots has a makespan below the limit."""
    times, level, ends = batch
    width = max(_CELLS // times.shape[1], 1)
    free_jobs = level.is_free.sum(axis=1)
    while count := len(level.is_free):
        require(free_jobs.all(), "the tree holds a job order below the bound")
        level_ends, ends = ends[:count], ends[count:]
        survives = np.zeros_like(level.is_free)
        for end in (0, 1):
            at_this_end = np.flatnonzero(level_ends == end)
            for first in range(0, len(at_this_end), width):
                check_deadline()
                nodes = at_this_end[first : first + width]
                survives[nodes] = _could_be_next(times, limit, level, nodes, end).T
        survives &= level.is_free
        require(np.count_nonzero(survives) <= len(ends), "a batch ends too soon")
        parents, jobs = np.divmod(np.flatnonzero(survives), times.shape[1])
        level = _children(times, level, parents, jobs, level_ends[parents])
        free_jobs = free_jobs[parents] - 1
    require(len(ends) == 0, "a batch goes on after its end")


def _could_be_next(times: NDArray[Any], limit: int, level: _Level, nodes: NDArray[Any], end: int) -> NDArray[np.bool_]:
    """By job and node: whether the job, if it is next at this end, starts on every stage before the stage's room."""
    from_this_end = slice(None, None, -1 if end else 1)
    near = level.near.take(nodes, axis=2)
    rooms = limit - level.work.take(nodes, axis=1)[from_this_end] - near[1 - end, ::-1]
    clock = np.zeros((times.shape[1], len(nodes)), times.dtype)
    is_in_time = np.ones(clock.shape, bool)
    for opens, room, time in zip(near[end], rooms, times[from_this_end, :, None], strict=True):
        np.maximum(clock, opens, out=clock)
        is_in_time &= clock < room
        clock += time
    return is_in_time


def _children(
    times: NDArray[Any], level: _Level, parents: NDArray[Any], jobs: NDArray[Any], ends: NDArray[Any]
) -> _Level:
    """Each fixes a job at an end. The other end gets times of 0, which change nothing, as `near` rises by stage."""
    own_times = times.take(jobs, axis=1)
    near = level.near.take(parents, axis=2)
    added = np.stack([own_times * (ends == 0), own_times[::-1] * (ends == 1)])
    clock = np.zeros((2, len(jobs)), times.dtype)
    for stage in range(len(times)):
        clock = np.maximum(clock, near[:, stage]) + added[:, stage]
        near[:, stage] = clock
    is_free = level.is_free.take(parents, axis=0)
    is_free[np.arange(len(jobs)), jobs] = False
    return _Level(near, level.work.take(parents, axis=1) - own_times, is_free)
