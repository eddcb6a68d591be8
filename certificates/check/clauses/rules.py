"""The rules. Each takes many steps, and says for which of them the known bounds leave no schedule below the limit."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactshop.certificates.check.clauses.knowledge import Flags, Knowledge, spread
from exactshop.certificates.check.clauses.tables import Tables
from exactshop.certificates.check.numbers import Integers, require
from exactshop.instances.objectives import ObjectiveKind


class Steps(NamedTuple):
    step: Integers
    """Their numbers in the block."""
    argument: Integers
    clauses: Integers
    """For each, the number of clauses that were derived before it."""
    item: Integers
    owner: Integers
    """The entries of their lists, each with the place of its step here. No list is empty."""


Rule = Callable[[Tables, Knowledge, Steps], Flags]


def _require_indices(indices: Integers, count: int | Integers, what: str) -> None:
    require(((indices >= 0) & (indices < count)).all(), f"a step names {what} that there is not")


def _all_of(flags: Flags, owner: Integers, count: int) -> Flags:
    return np.asarray(np.bincount(owner[~flags], minlength=count) == 0)


def _begins(steps: Steps) -> Integers:
    return np.searchsorted(steps.owner, np.arange(len(steps.step)))


def clause(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """All the literals hold that an earlier clause forbids together."""
    _require_indices(steps.argument, steps.clauses, "a clause")
    owner, literals = tables.clauses.literals(steps.argument)
    return _all_of(known.bound(steps.step[owner], literals.variable) >= literals.value, owner, len(steps.step))


def _links(
    tables: Tables, known: Knowledge, step: Integers, link: Integers
) -> tuple[Integers, Integers, Integers, Flags]:
    """For each link: nodes a and b, a weight w, and whether it is known that b >= a + w.

    A link is an arc, or else two members of a resource. If one comes directly after the other, their setup passes
    between them. That is so if each other member is absent, before both or after both. A member that is named twice
    is the first on its resource, if each other one is absent or after it.
    """
    members = tables.members
    _require_indices(link + len(members.node) ** 2, len(tables.arcs) + len(members.node) ** 2, "a link")
    earlier, later, weight = np.zeros((3, len(link)), np.int64)
    holds = np.ones(len(link), np.bool_)

    at = np.flatnonzero(link >= 0)
    earlier[at], later[at], weight[at], *conditions = tables.arcs[link[at]].T
    for condition in conditions:
        matters = condition != tables.always
        holds[at[matters]] &= known.is_true(step[at[matters]], condition[matters])

    if len(at := np.flatnonzero(link < 0)):
        previous, member = np.divmod(-1 - link[at], len(members.node))
        require((members.first[previous] == members.first[member]).all(), "two neighbours are on different machines")
        is_first = previous == member
        earlier[at] = np.where(is_first, tables.origin, members.holder[previous])
        later[at] = members.node[member]
        weight[at] = np.where(is_first, 0, members.held[previous]) + tables.setups[tables.cell(previous, member)]
        owner, place = spread(members.size[member])
        asker, other, previous, member = (
            step[at][owner],
            members.first[member][owner] + place,
            *(each[owner] for each in (previous, member)),
        )
        is_present = known.is_true(asker, members.presence[other])
        is_after = known.is_true(asker, tables.before[tables.cell(member, other)])
        is_before = known.is_true(asker, tables.before[tables.cell(other, previous)]) & (previous != member)
        is_aside = known.is_true(asker, members.presence[other] ^ 1) | is_before | is_after
        leads = is_present & known.is_true(asker, tables.before[tables.cell(previous, member)])
        is_in_place = np.select([other == member, other == previous], [is_present, leads], is_aside)
        holds[at] = _all_of(is_in_place, owner, len(at))
    return earlier, later, weight, holds


def link(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """A link holds, but its later node cannot wait for its earlier one."""
    earlier, later, weight, holds = _links(tables, known, steps.step, steps.argument)
    return holds & (known.earliest(steps.step, earlier) + weight > known.latest(steps.step, later))


def cycle(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """The listed links hold, and enter each node as often as they leave it. Their sum says that 0 >= Σ weights."""
    earlier, later, weight, holds = _links(tables, known, steps.step[steps.owner], steps.item)
    left, entered = (np.sort(steps.owner * tables.always + nodes) for nodes in (earlier, later))
    is_closed = _all_of(holds & (left == entered), steps.owner, len(steps.step))
    return is_closed & (np.add.reduceat(weight, _begins(steps)) > 0)


def _are_present(tables: Tables, known: Knowledge, steps: Steps, anchor: Integers) -> Flags:
    """Whether all the listed members are. They must differ, and be on the resource of their step's anchor."""
    members = tables.members
    _require_indices(np.concatenate([steps.item, anchor]), len(members.node), "a member")
    require((members.first[steps.item] == members.first[anchor][steps.owner]).all(), "a list mixes two machines")
    require(np.diff(np.sort(steps.owner * len(members.node) + steps.item)).all(), "a list has a member twice")
    is_present = members.presence[steps.item] == tables.always
    is_present[~is_present] = known.is_true(
        steps.step[steps.owner[~is_present]], members.presence[steps.item[~is_present]]
    )
    return _all_of(is_present, steps.owner, len(steps.step))


def overload(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """The listed members of a resource have more work than fits between their earliest start and their latest end.

    The argument is a member too, the anchor. One that comes before it ends by its latest start, and one that comes
    after it starts no sooner than its earliest end. A member comes before the anchor if their Boolean says so, or if
    it cannot wait for the anchor's end.
    """
    members, anchor, member, owner = tables.members, steps.argument, steps.item, steps.owner
    are_present = _are_present(tables, known, steps, anchor) & known.is_true(steps.step, members.presence[anchor])
    anchor_start = known.latest(steps.step, members.node[anchor])[owner]
    anchor_end = (known.earliest(steps.step, members.node[anchor]) + members.time[anchor])[owner]
    step, time, is_other = steps.step[owner], members.time[member], member != anchor[owner]
    earliest, latest = known.earliest(step, members.node[member]), known.latest(step, members.node[member])
    order = tables.before[tables.cell(member, anchor[owner])]
    is_before = is_other & (known.is_true(step, order) | (latest < anchor_end))
    is_after = is_other & known.is_true(step, order ^ 1)
    start = np.where(is_after, np.maximum(earliest, anchor_end), earliest)
    end = np.where(is_before, np.minimum(latest + time, anchor_start), latest + time)
    begins = _begins(steps)
    room = np.maximum.reduceat(end, begins) - np.minimum.reduceat(start, begins)
    return are_present & (np.add.reduceat(time, begins) > room)


def choice(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """An operation has two of its options, or none: two machines, say, or no worker."""
    _require_indices(steps.argument, len(tables.option_count), "an operation")
    owner, place = spread(tables.option_count[steps.argument])
    step, presence = steps.step[owner], tables.first_presence[steps.argument][owner] + 2 * place
    taken = np.bincount(owner[known.is_true(step, presence)], minlength=len(steps.step))
    return (taken > 1) | _all_of(known.is_true(step, presence ^ 1), owner, len(steps.step))


def _term_bounds(tables: Tables, known: Knowledge, steps: Steps) -> Integers:
    assert tables.terms is not None
    step, node = np.meshgrid(steps.step, tables.terms.node, indexing="ij")
    return known.earliest(step, node)


def cost(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """No term falls as its node rises, so their sum at the nodes' lower bounds is a bound. It reaches the limit."""
    if tables.terms is None:
        return np.zeros(len(steps.step), np.bool_)
    return np.asarray(tables.terms.cost(_term_bounds(tables, known, steps)) >= tables.terms.limit, np.bool_)


def queue(tables: Tables, known: Knowledge, steps: Steps) -> Flags:
    """That bound reaches the limit with what the listed members, of different jobs, must wait for each other.

    A member that ends after e = max(its job's earliest completion, its due date) − its tail adds its job's weight for
    each tick. The k-th to end does so no sooner than tₖ, the k-th end if the resource could interrupt them and always
    ran the one with the least time left. Since max(t − e, 0) is convex, they add least if both are sorted (Chu 1992):

        the least of their weights * Σ max(tₖ − eₖ, 0).
    """
    terms, members, begins = tables.terms, tables.members, _begins(steps)
    if terms is None or terms.kind not in (ObjectiveKind.COMPLETION, ObjectiveKind.TARDINESS):
        return np.zeros(len(steps.step), np.bool_)
    are_present = _are_present(tables, known, steps, steps.item[begins])
    job = members.job[steps.item]
    require(np.diff(np.sort(steps.owner * len(terms.node) + job)).all(), "a queue has a job twice")
    bounds = _term_bounds(tables, known, steps)
    free_end = np.maximum(bounds[steps.owner, job] + terms.lag[job], terms.due[job]) - members.tail[steps.item]
    heads = known.earliest(steps.step[steps.owner], members.node[steps.item])
    arrivals, free_ends = list(zip(heads.tolist(), members.time[steps.item].tolist(), strict=True)), free_end.tolist()
    weights, is_reached = np.minimum.reduceat(terms.weight[job], begins).tolist(), []
    stops = [*begins[1:].tolist(), len(job)]
    for begin, stop, weight, least in zip(begins.tolist(), stops, weights, terms.cost(bounds).tolist(), strict=True):
        pairs = zip(_interrupted_ends(arrivals[begin:stop]), sorted(free_ends[begin:stop]), strict=True)
        is_reached.append(least + weight * sum(max(end - free, 0) for end, free in pairs) >= terms.limit)
    return are_present & np.array(is_reached, np.bool_)


def _interrupted_ends(arrivals: list[tuple[int, int]]) -> list[int]:
    """The rising ends of operations with these heads and times, by the shortest remaining time (Schrage 1968)."""
    ends, left, now = [], list[int](), 0
    for head, time in sorted(arrivals):
        while left and now + left[0] <= head:
            now += heapq.heappop(left)
            ends.append(now)
        if left:
            left[0] -= head - now
        now = head
        heapq.heappush(left, time)
    for time in sorted(left):
        now += time
        ends.append(now)
    return ends


RULES: list[Rule] = [link, clause, choice, cost, overload, cycle, queue]
"""By their numbers in a proof."""
FIRST_WITH_A_LIST = RULES.index(overload)
