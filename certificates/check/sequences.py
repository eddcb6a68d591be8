"""Trees over job orders, and over the packing of jobs into factories."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, chain

from exactshop.certificates.check.levels import Batch, Node, check_batch, most_nodes, read_batch
from exactshop.certificates.check.numbers import ROOM, Invalid, Numbers, require
from exactshop.certificates.check.processes import check_batches
from exactshop.instances.features import MIN_MAX_OBJECTIVES, RESTRICTIONS, Feature
from exactshop.instances.scope import Scope

# The steps of a tree of job orders, after 0 and 1 for the two ends.
ASIDE = 2  # the node becomes a root of the next batch
BATCH = 3  # a batch follows, and then the node's own step

# The steps of a packing tree.
DEEPER = 0  # make the placement, and go on to the next job
NEW_MISFIT = 1  # a proof follows that the factory's jobs are a misfit
FIRST_MISFIT = 2  # this plus i: the factory holds misfit i, which was proved before

SEQUENCES = Scope(
    requires={Feature.FLOW_LINE, Feature.PERMUTATION},
    supports={Feature.WORKERS, Feature.ZERO_TIMES, *MIN_MAX_OBJECTIVES},
    ignores={Feature.RELEASE_DATES, *RESTRICTIONS} - {Feature.PERMUTATION},
)
PACKINGS = replace(SEQUENCES, supports={Feature.FACTORIES, *SEQUENCES.supports})


def refute_sequences(matrix: list[list[int]], limit: int, numbers: Numbers) -> None:
    """No order of these jobs has a makespan below the limit."""
    trees = _Trees(matrix, limit, numbers)
    trees.check(trees.walk(list(range(len(matrix)))))


class _Trees:
    """Trees over the orders of some of the jobs.

    A node has fixed some jobs at the front and some at the back. The proof names an end. Each free job could be next
    there; once it starts on a stage, that stage still has all the free work to do, and then the other end. Where that
    reaches the limit the job is ruled out. For each other job, in rising order, a node follows.

    In place of naming an end, the proof may set a node aside. The next batch then holds its subtree.
    """

    def __init__(self, matrix: list[list[int]], limit: int, numbers: Numbers) -> None:
        self._matrix = matrix
        self._limit = limit
        self._numbers = numbers
        self._lines = matrix, [row[::-1] for row in matrix]
        self._heads = [[list(accumulate(row[:-1], initial=0)) for row in line] for line in self._lines]
        """By end, job and stage: the time that the job needs to reach the stage."""
        self._aside: list[Node] = []

    def check(self, batches: Iterator[Batch]) -> None:
        """Check the batches of the walks, and a last one for the nodes that are then still aside."""
        check_batches(check_batch, self._limit, chain(batches, self._last_batch()), self._numbers)

    def walk(self, jobs: list[int]) -> Iterator[Batch]:
        """Read the tree of these jobs, and yield the batches on the way. It holds only once `check` has passed."""
        stages = len(self._matrix[0])
        near = [list(map(min, zip(*(heads[job] for job in jobs), strict=True))) for heads in self._heads]
        work = list(map(sum, zip(*(self._matrix[job] for job in jobs), strict=True)))
        node = Node(near, work, jobs)
        stack: list[tuple[Node, int, list[int]]] = []  # a node, its end, and the jobs whose nodes are yet to come
        while True:
            require(node.free, "the tree holds a job order below the bound")
            require(len(stack) * (len(self._matrix) + 8 * stages) < ROOM, "the tree is too deep")
            while (step := self._numbers.index(BATCH + 1, "step")) == BATCH:
                yield self._batch()
            if step == ASIDE:
                self._aside.append(node)
                require(len(self._aside) <= most_nodes(len(self._matrix), stages), "too many nodes are set aside")
            else:
                stack.append((node, step, self._survivors(node, step)))
            while stack and not stack[-1][2]:
                stack.pop()
            if not stack:
                return
            parent, end, survivors = stack[-1]
            node = self._child(parent, end, survivors.pop())

    def _survivors(self, node: Node, end: int) -> list[int]:
        """The free jobs that could be next at this end, in falling order."""
        # By stage, counted from that end. A job that starts on a stage at its room or later is ruled out.
        loads = node.work[::-1] if end else node.work
        far = node.near[1 - end][::-1]
        rooms = [self._limit - load - kept for load, kept in zip(loads, far, strict=True)]
        stages = list(zip(node.near[end], rooms, strict=True))
        survivors = []
        for job in reversed(node.free):
            clock = 0
            for (opens, room), time in zip(stages, self._lines[end][job], strict=True):
                if clock < opens:
                    clock = opens
                if clock >= room:
                    break
                clock += time
            else:
                survivors.append(job)
        return survivors

    def _child(self, node: Node, end: int, job: int) -> Node:
        clock = 0
        finishes = []
        for opens, time in zip(node.near[end], self._lines[end][job], strict=True):
            clock = max(clock, opens) + time
            finishes.append(clock)
        near = [node.near[0], finishes] if end else [finishes, node.near[1]]
        work = [load - time for load, time in zip(node.work, self._matrix[job], strict=True)]
        return Node(near, work, [other for other in node.free if other != job])

    def _batch(self) -> Batch:
        roots, self._aside = self._aside, []
        return read_batch(self._matrix, self._limit, roots, self._numbers)

    def _last_batch(self) -> Iterator[Batch]:
        if self._aside:
            yield self._batch()


def refute_packings(matrix: list[list[int]], factories: int, limit: int, numbers: Numbers) -> None:
    """However the jobs are shared among the factories, some factory has no order below the limit."""
    trees = _Trees(matrix, limit, numbers)
    trees.check(chain.from_iterable(map(trees.walk, _misfits(matrix, factories, numbers))))


def _misfits(matrix: list[list[int]], factories: int, numbers: Numbers) -> Iterator[list[int]]:
    """Read the tree of packings, and yield the jobs of each new misfit when its own tree is next.

    Jobs are placed longest first, in each factory that has a job and in one that has none: the factories are alike. A
    placement is ruled out if its factory then holds a misfit, which is a set of jobs that has no order below the limit.
    More jobs never make an order shorter.
    """
    jobs = sorted(range(len(matrix)), key=lambda job: -sum(matrix[job]))
    misfits: list[int] = []
    sets = [0] * min(factories, len(jobs))  # for each factory, a bit for each of its jobs
    path: list[int] = []  # the factory of each job that is placed
    factory = 0  # the one to try for the next job
    while True:
        follows_empty_factory = factory > 0 and not sets[factory - 1]
        if factory == len(sets) or follows_empty_factory:  # all are tried, so take the last job back
            if not path:
                return
            factory = path.pop()
            sets[factory] ^= 1 << jobs[len(path)]
            factory += 1
            continue
        members = sets[factory] | (1 << jobs[len(path)])
        step = numbers.index(FIRST_MISFIT + len(misfits), "misfit")
        if step == DEEPER:
            require(len(path) + 1 < len(jobs), "the tree places every job")
            sets[factory] = members
            path.append(factory)
            factory = 0
            continue
        if step == NEW_MISFIT:
            yield [job for job in range(len(jobs)) if members >> job & 1]
            misfits.append(members)
            require(len(misfits) * (6 + len(jobs) // 60) < ROOM, "the tree has too many misfits")
        elif misfits[step - FIRST_MISFIT] & ~members:
            raise Invalid("a factory does not hold the misfit that is to rule it out")
        factory += 1
