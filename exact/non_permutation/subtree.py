"""Depth-first search that fixes each machine's order from both ends.

On a long line of few machines the optimum is decided by the first and last few jobs, which a general model cannot
see for the many in between. A node fixes some jobs at the front and at the back of each group of machines that share
an order. Heads and tails follow from that, a machine at a time, since a flow shop's orders cannot form a cycle. Each
free job is bounded as the next at each end of each group, and the search branches where the fewest survive.

A move is (2 * group + end) * jobs + job.
"""

import copy
from typing import NamedTuple

import numpy as np

from exactshop.exact.stack import ENTRY, NodeStack
from exactshop.exact.tree import Found
from exactshop.instances import decoding
from exactshop.instances.data import Integers, ProblemData
from exactshop.instances.reductions import tied_stages
from exactshop.instances.solution import Solution
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

_NEVER = 2**62
_LOG_SIZE = 2**14


class LineData(NamedTuple):
    """End 0 is the front. Arrays are flat, by stage or by end, and then by job."""

    jobs: int
    machines: int
    times: Integers
    outside: Integers
    """Release dates, and then tails beyond the shop."""
    group_of: Integers
    offset: int


def lay_out(data: ProblemData) -> LineData:
    opens = np.ones(len(data.line), np.int64)
    opens[[max(pair) for pair in tied_stages(data)]] = 0
    due = data.due * data.lateness_weight
    outside = np.concatenate([data.release, due.max() - due])
    return LineData(data.jobs, len(data.line), data.matrix.T.ravel(), outside, np.cumsum(opens) - 1, int(due.max()))


def budget(data: ProblemData) -> int:
    """The nodes that take a few milliseconds."""
    return 200_000 // data.operations


def solution_of(data: ProblemData, orders: list[Integers]) -> Solution:
    return decoding.from_stage_orders(data, np.array(orders))


class _State(NamedTuple):
    orders: Integers
    """For each group: the jobs fixed at the front, the free ones, and those fixed at the back."""
    places: Integers
    fixed: Integers
    """For each group and end."""
    path: Integers
    """The depth, and then the moves that led there."""
    heads: Integers
    """For each end, stage and job: the time from that end before the operation can start."""
    by_head: Integers
    """For each end and stage: the jobs, the free ones first and by falling head. Kept, since it changes little."""
    bounds: Integers
    """For each group, end and job."""
    failure_weight: Integers
    """For each group and end: how often no job could be next there."""
    spare: Integers
    log: Integers
    """Its length, and then for each node: 2 * group + end, the number of children, and their jobs. Or it is empty."""


class SubtreeSearch:
    """Searches for schedules with a value below a limit, which may fall between calls but must never rise."""

    def __init__(self, shop: LineData, logs: bool = False) -> None:
        jobs = shop.jobs
        groups = int(shop.group_of[-1]) + 1
        every_job = np.arange(jobs, dtype=np.int64)
        self._shop = shop
        self._state = _State(
            orders=np.tile(every_job, groups),
            places=np.tile(every_job, groups),
            fixed=np.zeros(2 * groups, np.int64),
            path=np.zeros(groups * jobs + 1, np.int64),
            heads=np.zeros(2 * shop.machines * jobs, np.int64),
            by_head=np.tile(every_job, 2 * shop.machines),
            bounds=np.zeros(2 * groups * jobs, np.int64),
            failure_weight=np.zeros(2 * groups, np.int64),
            spare=np.zeros(jobs + 1, np.int64),
            log=np.zeros(_LOG_SIZE + jobs if logs else 0, np.int64),
        )
        self._stack = NodeStack(jobs)

    @property
    def waiting(self) -> int:
        return self._stack.size

    def expand(self, limit: int, budget: int) -> tuple[int, Found | None]:
        """What it finds has one sequence for each stage."""
        shop, stack = self._shop, self._stack
        stack.make_room()
        limit = max(min(limit + shop.offset, _NEVER), 0)
        stack.size, expanded, value = _expand(shop, self._state, stack.cells, stack.size, limit, budget)
        orders = self._state.orders.reshape(-1, shop.jobs)
        return expanded, Found(value - shop.offset, list(orders[shop.group_of])) if value < limit else None

    def take_log(self) -> Integers:
        """The nodes since the last call. A full log stops `expand`."""
        log = self._state.log
        nodes = log[1 : 1 + log[0]].copy()
        log[0] = 0
        return nodes

    def split(self) -> "SubtreeSearch | None":
        if self.waiting < 2:
            return None
        other = copy.copy(self)
        other._state = _State(*map(np.copy, self._state))
        other._stack = self._stack.split()
        return other


@kernel
def _expand(
    shop: LineData, state: _State, stack: Integers, waiting: int, limit: int, budget: int
) -> tuple[int, int, int]:
    jobs, top, expanded = shop.jobs, ENTRY * waiting, 0
    while 0 < top <= len(stack) - ENTRY * jobs and expanded < budget:
        if len(state.log) and state.log[0] >= _LOG_SIZE - 2:
            break
        top -= ENTRY
        depth = stack[top + 2]
        if depth and stack[top] >= limit:
            continue
        if depth:
            _go_to(state, jobs, stack[top + 1], depth)
        expanded += 1
        _find_heads(shop, state, 0)
        _find_heads(shop, state, 1)
        bound = _bound_children(shop, state)
        if bound >= limit:
            _log_node(state.log, 0, stack, top, top, jobs)
            continue
        choice = _choose(state, jobs, limit)
        if choice < 0:  # every order is whole, so the bound is the value
            return top // ENTRY, expanded, bound
        bottom, group = top, choice >> 1
        for place in range(state.fixed[2 * group], jobs - state.fixed[2 * group + 1]):
            move = choice * jobs + peek(state.orders, group * jobs + place)
            if peek(state.bounds, move) < limit:
                at = top
                while at > bottom and peek(stack, at - ENTRY) < peek(state.bounds, move):  # the least goes on top
                    stack[at], stack[at + 1] = stack[at - ENTRY], stack[at + 1 - ENTRY]
                    at -= ENTRY
                stack[at], stack[at + 1], stack[top + 2] = peek(state.bounds, move), move, depth + 1
                top += ENTRY
        _log_node(state.log, choice, stack, bottom, top, jobs)
    return top // ENTRY, expanded, limit


@helper
def _log_node(log: Integers, choice: int, stack: Integers, bottom: int, top: int, jobs: int) -> None:
    """Its children lie on the stack between `bottom` and `top`, and are logged in the order of their visits."""
    if len(log):
        at, children = 1 + log[0], (top - bottom) // ENTRY
        log[at], log[at + 1] = choice, children
        for child in range(children):
            log[at + 2 + child] = stack[top - ENTRY * (child + 1) + 1] % jobs
        log[0] += 2 + children


@helper
def _go_to(state: _State, jobs: int, move: int, depth: int) -> None:
    """Take back the moves below the parent, which lies on the current path, and make this one."""
    for level in range(depth, state.path[0] + 1):
        state.fixed[state.path[level] // jobs] -= 1
    state.path[0], state.path[depth] = depth, move
    choice, job = divmod(move, jobs)
    row, place = (choice >> 1) * jobs, jobs - 1 - state.fixed[choice] if choice & 1 else state.fixed[choice]
    other, old = state.orders[row + place], state.places[row + job]
    state.orders[row + place], state.orders[row + old] = job, other
    state.places[row + other], state.places[row + job] = old, place
    state.fixed[choice] += 1


@kernel
def _find_heads(shop: LineData, state: _State, end: int) -> None:
    """The jobs fixed at this end run in order. The free ones follow, and then those of the other end. O(nm) or so."""
    jobs, heads, times = shop.jobs, state.heads, shop.times
    for job in range(jobs):
        poke(state.spare, job, peek(shop.outside, end * jobs + job))
    for step in range(shop.machines):
        stage = shop.machines - 1 - step if end else step
        group, row, clock = shop.group_of[stage], (end * shop.machines + stage) * jobs, 0
        near, far = state.fixed[2 * group + end], jobs - state.fixed[2 * group + 1 - end]
        for place in range(jobs):
            job = peek(state.orders, group * jobs + (jobs - 1 - place if end else place))
            head = max(clock, peek(state.spare, job))
            poke(heads, row + job, head)
            poke(state.spare, job, head + peek(times, stage * jobs + job))
            if not near <= place < far:
                clock = peek(state.spare, job)
            elif place == far - 1:
                clock = _sort_free(shop, state, stage, row, far - near)


@helper
def _sort_free(shop: LineData, state: _State, stage: int, row: int, count: int) -> int:
    """Sort a stage's free jobs by falling head, and return the earliest time by which all of them can end."""
    jobs, group, by_head, heads = shop.jobs, shop.group_of[stage], state.by_head, state.heads
    low, done = state.fixed[2 * group], 0
    for index in range(jobs):
        job = peek(by_head, row + index)
        if low <= peek(state.places, group * jobs + job) < low + count:
            poke(by_head, row + index, peek(by_head, row + done))
            at = row + done
            while at > row and peek(heads, row + peek(by_head, at - 1)) < peek(heads, row + job):
                poke(by_head, at, peek(by_head, at - 1))
                at -= 1
            poke(by_head, at, job)
            done += 1
    work = latest = 0
    for index in range(count):
        job = peek(by_head, row + index)
        work += peek(shop.times, stage * jobs + job)
        latest = max(latest, peek(heads, row + job) + work)
    return latest


@kernel
def _bound_children(shop: LineData, state: _State) -> int:
    """Bound each free job as the next at each end, and return the longest path of the node itself.

    After the job, the other free ones take at least their work plus a tail, for each set of the longest tails.
    """
    jobs, heads, times, longest = shop.jobs, state.heads, shop.times, 0
    for stage in range(shop.machines):
        group, own = shop.group_of[stage], stage * jobs
        count = jobs - state.fixed[2 * group] - state.fixed[2 * group + 1]
        fresh = stage == 0 or shop.group_of[stage - 1] != group
        for job in range(jobs):
            longest = max(
                longest, peek(heads, own + job) + peek(times, own + job) + peek(heads, shop.machines * jobs + own + job)
            )
        for end in range(2 if count > 1 else 0):
            near = end * shop.machines * jobs + own
            far = (1 - end) * shop.machines * jobs + own
            out = (2 * group + end) * jobs
            earliest = peek(state.by_head, near + count - 1)
            soonest, second = peek(heads, near + earliest), peek(heads, near + peek(state.by_head, near + count - 2))
            work = best = 0
            for index in range(count):
                job = peek(state.by_head, far + index)
                poke(state.spare, index, best)
                work += peek(times, own + job)
                best = max(best, work + peek(heads, far + job))
            best = 0
            for index in range(count - 1, -1, -1):
                job = peek(state.by_head, far + index)
                time = peek(times, own + job)
                resumes = max(peek(heads, near + job) + time, second if job == earliest else soonest)
                bound = resumes + max(peek(state.spare, index), best - time)
                poke(state.bounds, out + job, bound if fresh else max(bound, peek(state.bounds, out + job)))
                best, work = max(best, work + peek(heads, far + job)), work - time
    return longest


@helper
def _choose(state: _State, jobs: int, limit: int) -> int:
    """The group and end with the fewest surviving children, or -1 if every order is whole.

    The count is divided by (failure weight + 10)^(1/4). That prefers those that often fail a little, which keeps the
    search from thrashing at an end that does not matter.
    """
    best, least = -1, np.inf
    for choice in range(len(state.fixed)):
        group, score = choice >> 1, 0.0
        low, high = state.fixed[2 * group], jobs - state.fixed[2 * group + 1]
        for place in range(low, high if high - low > 1 else 0):
            slack = limit - peek(state.bounds, choice * jobs + peek(state.orders, group * jobs + place))
            score += (slack > 0) * (1 + slack / limit / 1000)
        score /= (state.failure_weight[choice] + 10) ** 0.25
        if high - low > 1 and score < least:
            best, least = choice, score
    if least == 0:
        state.failure_weight[best] += 1
    return best
