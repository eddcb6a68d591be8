"""Depth-first search that fixes each machine's order from both ends.

On a long line of few machines the optimum is decided by the first and last few jobs, which a general model cannot
see for the many in between. A node fixes some jobs at the front and at the back of each group of machines that share
an order. Heads and tails follow from that, a machine at a time, since a flow shop's orders cannot form a cycle. Each
free job is bounded as the next at each end of each group, and the search branches where the fewest survive.

A move is (2 * group + end) * jobs + job.
"""

import copy

import numpy as np

from exactshop.exact.non_permutation.nodes import LineData, State, bound_children, find_heads
from exactshop.exact.stack import ENTRY, NodeStack
from exactshop.exact.tree import Found
from exactshop.instances import decoding
from exactshop.instances.data import Integers, ProblemData
from exactshop.instances.reductions import tied_stages
from exactshop.instances.solution import Solution
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek

_NEVER = 2**62
_LOG_SIZE = 2**14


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


class SubtreeSearch:
    """Searches for schedules with a value below a limit, which may fall between calls but must never rise."""

    def __init__(self, shop: LineData, logs: bool = False) -> None:
        jobs = shop.jobs
        groups = int(shop.group_of[-1]) + 1
        every_job = np.arange(jobs, dtype=np.int64)
        self._shop = shop
        self._state = State(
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
        other._state = State(*map(np.copy, self._state))
        other._stack = self._stack.split()
        return other


@kernel
def _expand(
    shop: LineData, state: State, stack: Integers, waiting: int, limit: int, budget: int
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
        find_heads(shop, state, 0)
        find_heads(shop, state, 1)
        bound = bound_children(shop, state)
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
def _go_to(state: State, jobs: int, move: int, depth: int) -> None:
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


@helper
def _choose(state: State, jobs: int, limit: int) -> int:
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
