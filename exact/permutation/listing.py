"""The whole tree below a limit, depth first and by rising job, for a certificate."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.exact.permutation import subtree
from exactshop.exact.permutation.nodes import STAGE, choose_end, lay_out, place
from exactshop.exact.permutation.packing import start_test
from exactshop.exact.stack import ENTRY
from exactshop.instances.data import Integers
from exactshop.kernels import simd
from exactshop.kernels.jit import kernel
from exactshop.kernels.simd import WIDTH, peek, poke

_FINISHED, _HOLDS_SEQUENCE = -1, -2


class Stretch(NamedTuple):
    """Some nodes that follow one another."""

    ends: NDArray[np.uint8]
    depths: NDArray[np.int16]
    next_depth: int
    """That of the node after them, or 0 if there is none."""


class Lister:
    """Lists the tree of a line of fewer than 2^15 jobs, in stretches of at most `length` nodes."""

    def __init__(self, matrix: Integers, limit: int, length: int) -> None:
        self._line = line = lay_out(matrix)
        self._limit = min(limit, line.longest + 1)
        self._path = subtree.new_path(line)
        self._free, self._waiting = np.zeros((2, (line.jobs + 1) * line.blocks), np.int64)
        self._free[: line.blocks] = [2 ** min(line.jobs - first, WIDTH) - 1 for first in range(0, line.jobs, WIDTH)]
        self._jobs = line.jobs
        self._ends = np.empty(length, np.uint8)
        self._depths = np.empty(length, np.int16)

    def stretches(self) -> Iterator[Stretch | None]:
        """Yields None if some sequence is below the limit."""
        path, machines = self._path, self._line.machines
        depth = 0
        while depth >= 0:
            depth, count = _list(
                path, self._free, self._waiting, self._jobs, machines, self._limit, depth, self._ends, self._depths
            )
            stretch = Stretch(self._ends[:count].copy(), self._depths[:count].copy(), max(depth, 0))
            yield None if depth == _HOLDS_SEQUENCE else stretch


class SetLister(Lister):
    """For the sets of up to 32 jobs. It lists the tree of the set that it has last tested."""

    def __init__(self, matrix: Integers, limit: int, length: int) -> None:
        super().__init__(matrix, limit, length)
        self._stack = np.zeros(ENTRY * self._jobs * (self._jobs + 2), np.int64)

    def fits(self, members: int) -> Generator[list[int], None, bool]:
        """Whether some order of the set is below the limit. It yields nothing, every few milliseconds."""
        machines, budget = self._line.machines, subtree.budget(self._line)
        self._free[0] = members
        self._jobs = members.bit_count()
        start_test(self._path, self._stack, members, machines)
        waiting = 1
        while True:
            waiting, _, makespan = subtree.expand_path(
                self._path, self._stack, waiting, self._jobs, machines, self._limit, budget, None
            )
            if makespan >= 0 or not waiting:
                return makespan >= 0
            yield []


@kernel
def _list(
    path: subtree.Path,
    free: Integers,
    waiting: Integers,
    jobs: int,
    machines: int,
    limit: int,
    depth: int,
    ends: NDArray[np.uint8],
    depths: NDArray[np.int16],
) -> tuple[int, int]:
    """Expand the node at `depth`, and move on to the next. `free` and `waiting` mask the jobs of each depth."""
    blocks, size = (jobs + WIDTH - 1) >> 5, STAGE * machines
    for count in range(len(ends)):
        row = depth * blocks
        end = choose_end(
            path.times, machines, blocks, path.nodes, depth * size, free, row, limit, path.bounds, path.alive, None
        )
        ends[count] = path.moves[depth] = end
        depths[count] = depth
        for block in range(blocks):
            poke(waiting, row + block, peek(path.alive, 2 * block + end))
        block = 0
        while depth >= 0 and peek(waiting, depth * blocks + block) == 0:
            depth, block = (depth - 1, 0) if block + 1 == blocks else (depth, block + 1)
        if depth < 0 or depth + 1 == jobs:
            return _FINISHED if depth < 0 else _HOLDS_SEQUENCE, count + 1
        row, lane = depth * blocks, simd.first(peek(waiting, depth * blocks + block))
        poke(waiting, row + block, peek(waiting, row + block) & ~(1 << lane))
        for other in range(blocks):
            poke(free, row + blocks + other, peek(free, row + other) & ~((other == block) << lane))
        place(
            path.times,
            machines,
            block * WIDTH + lane,
            path.moves[depth],
            path.nodes,
            depth * size,
            path.nodes,
            (depth + 1) * size,
        )
        depth += 1
    return depth, len(ends)
