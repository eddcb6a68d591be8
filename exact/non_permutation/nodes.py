"""A node of the search from both ends: its heads and tails, and the bounds of its children."""

from typing import NamedTuple

from exactshop.instances.data import Integers
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke


class LineData(NamedTuple):
    """End 0 is the front. Arrays are flat, by stage or by end, and then by job."""

    jobs: int
    machines: int
    times: Integers
    outside: Integers
    """Release dates, and then tails beyond the shop."""
    group_of: Integers
    offset: int


class State(NamedTuple):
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


@kernel
def find_heads(shop: LineData, state: State, end: int) -> None:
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
def _sort_free(shop: LineData, state: State, stage: int, row: int, count: int) -> int:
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
def bound_children(shop: LineData, state: State) -> int:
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
