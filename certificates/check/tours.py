"""The no-wait flow shop as a tour, and a tree over its arcs whose leaves are dual solutions."""

from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactshop.certificates.check.numbers import ROOM, Numbers, require
from exactshop.instances.features import MIN_MAX_OBJECTIVES, RESTRICTIONS, Feature
from exactshop.instances.scope import Scope

# The steps of the tree.
DUALS = 0  # a leaf: a dual value for each node follows
ARC = 1  # a branch on an arc
SHORT_CYCLE = 2  # a leaf: the arcs taken close a cycle that misses some node

SCOPE = Scope(
    requires={Feature.FLOW_LINE, Feature.PERMUTATION, Feature.NO_WAIT},
    supports={Feature.RELEASE_DATES, Feature.ZERO_TIMES, *MIN_MAX_OBJECTIVES},
    ignores=RESTRICTIONS - {Feature.PERMUTATION, Feature.NO_WAIT},
)

_MAX_IN_64_BITS = 2**62
_BATCH = 2**16
"""About how many arcs are priced at one time."""

_Decided = dict[tuple[int, int], bool]
"""The arcs branched on, from the root down, and whether each is taken."""


def delay(first: list[int], second: list[int]) -> int:
    """How long after one job's start the next can start."""
    return max(end - start for end, start in zip(accumulate(first), accumulate(second, initial=0), strict=False))


def refute_tours(matrix: list[list[int]], limit: int, numbers: Numbers) -> None:
    """No tour through the jobs and one empty job, whose length is its order's makespan, is below the limit.

    An arc is taken, and then left out. An arc that cannot be in the tour may as well cost the limit. Give each node i
    any dual value u[i]. A tour leaves and enters every node once, so its length is at least

        Σ_i u[i] + Σ_j min_i (cost[i][j] − u[i]).
    """
    size = len(matrix) + 1
    limit = max(limit, 0)
    require(size**2 < ROOM // 4, "the shop is too large for this tree")
    costs = _costs(matrix, limit, numbers)
    decided: _Decided = {}
    while True:
        step = numbers.index(3, "step")
        if step == ARC:
            arc = numbers.index(size, "job"), numbers.index(size, "job")
            require(arc not in decided, "an arc is decided twice")
            require(len(decided) < ROOM // 40, "the tree is too deep")
            decided[arc] = True
            continue
        if step == SHORT_CYCLE:
            require(
                _is_on_short_cycle(numbers.index(size, "job"), size, decided), "the arcs taken close no short cycle"
            )
        else:
            bound = _dual_bound(costs, _open_arcs(size, decided), limit, numbers)
            require(bound >= limit, "a leaf's prices do not reach the bound")
        while decided:  # go back to the last arc that was taken, and leave it out
            arc, was_taken = decided.popitem()
            if was_taken:
                decided[arc] = False
                break
        else:
            return


def _exact_type(largest: int) -> type:
    """NumPy's integers if the difference of two numbers of this size fits in them, and else Python's."""
    return np.int64 if largest < _MAX_IN_64_BITS else object


def _costs(matrix: list[list[int]], limit: int, numbers: Numbers) -> NDArray[Any]:
    """The `delay` of each pair of nodes, in a type that also holds the limit."""
    times: NDArray[Any] = np.array([*matrix, [0] * len(matrix[0])], _exact_type(max(limit, *map(sum, matrix))))
    ends = np.cumsum(times, axis=1)
    starts = ends - times
    costs = np.empty((len(times), len(times)), times.dtype)
    for node, own_ends in enumerate(ends):
        numbers.check_deadline()
        costs[node] = (own_ends - starts).max(axis=1)
    return costs


def _is_on_short_cycle(start: int, size: int, decided: _Decided) -> bool:
    after = {one: other for (one, other), is_taken in decided.items() if is_taken}
    node = start
    for _ in range(size - 1):
        node = after.get(node, -1)
        if node == start:
            return True
    return False


def _open_arcs(size: int, decided: _Decided) -> NDArray[np.bool_]:
    """The arcs that are no loops, are not left out, and share neither their start nor their end with another taken arc.

    Where two taken arcs share one, the branch has no tour, so it does not matter which of them counts.
    """
    nodes = np.arange(size)
    after, before = np.full(size, -1), np.full(size, -1)
    is_open = ~np.eye(size, dtype=np.bool_)
    for (one, other), is_taken in decided.items():
        if is_taken:
            after[one], before[other] = other, one
        else:
            is_open[one, other] = False
    has_after, has_before = after >= 0, before >= 0
    is_open[has_after] &= after[has_after, None] == nodes
    is_open[:, has_before] &= before[has_before] == nodes[:, None]
    return is_open


def _dual_bound(costs: NDArray[Any], is_open: NDArray[np.bool_], limit: int, numbers: Numbers) -> int:
    """Read u, and return Σ_i u[i] + Σ_j min_i (cost[i][j] − u[i]). The two sums are in Python's integers."""
    values = [numbers.take() for _ in costs]
    duals: NDArray[Any] = np.array(values, _exact_type(max(map(abs, values))))
    closed = np.array(limit, costs.dtype)
    total = sum(values)
    width = 1 + _BATCH // len(costs)
    for first in range(0, len(costs), width):
        numbers.check_deadline()
        columns = slice(first, first + width)
        reduced = np.where(is_open[:, columns], costs[:, columns], closed) - duals[:, None]
        total += sum(reduced.min(axis=0).tolist())
    return total
