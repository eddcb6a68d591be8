"""The rules for a sum of terms that must stay within an allowance.

The terms at their nodes' earliest starts are a bound, and what they leave of the allowance gives each node a latest
start. Each machine may add to that bound (Chu 1992). Let t₁ <= t₂ <= … be the ends of its operations when it always
runs the one with the shortest remaining time (SRPT): no schedule ends its k-th operation sooner. Let e₁ <= e₂ <= … be
the times by which they must end so as to add nothing to their terms. Then the machine adds at least

    queue_weight * Σ max(tₖ − eₖ, 0).
"""

from exactshop.exact.learning.costs import DUE, ENTRY, LAG, NODE, OPERATION, OWN_TERM, TERM, WEIGHT
from exactshop.exact.learning.network import Network
from exactshop.exact.learning.state import (
    ALLOWANCE,
    BY_SUM,
    EVENTS,
    KINDS,
    NONE,
    WORK,
    State,
    add_to,
    assert_literal,
    bound_before,
    fail,
    literal_of,
)
from exactshop.exact.learning.tags import QUEUE, SUM, tag_of
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

# The columns of a row of the working space. All but the last three are by entry of the queue.
_HEAD, _LEFT = 0, 1
_NEEDED_HEAD = 2  # the least head with which SRPT would do the same
_END = 3  # the k-th end
_FREE_END, _FREE_ENTRY = 4, 5  # the k-th time e, and whose it is
_ROW = 6
_NEVER = 2**31 - 1


@helper
def _term(network: Network, term: int, column: int) -> int:
    return int(peek(network.costs.terms, TERM * term + column))


@helper
def _cost(network: Network, term: int, start: int) -> int:
    late = max(start - _term(network, term, DUE), 0)
    return _term(network, term, WEIGHT) * (min(late, 1) if network.costs.are_steps else late)


@kernel
def propagate_sum(network: Network, state: State) -> bool:
    """False at a conflict."""
    terms, slack = len(network.costs.terms) // TERM, peek(state.counters, ALLOWANCE)
    events = peek(state.counters, EVENTS)
    add_to(state, WORK, 10 * terms)
    for term in range(terms):
        slack -= _cost(network, term, peek(state.bounds, 2 * _term(network, term, NODE)))
    if slack < 0:
        fail(state, explain_sum(network, state, -1, 0, events, 0), tag_of(SUM, 0))
        return False
    for term in range(terms):
        variable, due, weight = 2 * _term(network, term, NODE), _term(network, term, DUE), _term(network, term, WEIGHT)
        latest = max(peek(state.bounds, variable), due)
        if weight == 0 or (network.costs.are_steps and (latest > due or weight <= slack)):
            continue
        latest += slack // weight
        is_new = -latest > peek(state.bounds, variable + 1)
        if is_new and not assert_literal(state, literal_of(variable + 1, -latest), KINDS * term + BY_SUM):
            return False
    if peek(state.counters, EVENTS) > events:  # the cheaper rules come first
        return True
    for queue in range(len(network.costs.queue_begin) - 1):
        begin = peek(network.costs.queue_begin, queue)
        count = peek(network.costs.queue_begin, queue + 1) - begin
        add_to(state, WORK, 3 * count * count)
        _run_srpt(network, state, begin, count, False)
        spare = network.costs.queue_weight * _waiting(network, state, begin, count) - slack - 1
        if spare >= 0:
            fail(state, _explain_queue(network, state, begin, count, spare), tag_of(QUEUE, queue))
            return False
    return True


@kernel
def explain_sum(network: Network, state: State, subject: int, start: int, position: int, size: int) -> int:
    """Append why one term's node cannot start this late; with −1 for the term, why the sum is too large anyway.

    The other terms count as they were when the trail had `position` events, less an equal part of what is to spare.
    """
    terms = len(network.costs.terms) // TERM
    spare, weight_left = -peek(state.counters, ALLOWANCE) - 1, 0
    for term in range(terms):
        variable = 2 * _term(network, term, NODE)
        cost = _cost(network, term, start if term == subject else bound_before(state, variable, position))
        spare += cost
        weight_left += _term(network, term, WEIGHT) if cost > 0 and term != subject else 0
    for term in range(terms):
        variable, weight = 2 * _term(network, term, NODE), _term(network, term, WEIGHT)
        bound = bound_before(state, variable, position)
        cost = _cost(network, term, bound)
        if cost == 0 or term == subject:
            continue
        ease = spare // weight_left
        weight_left -= weight
        if cost <= spare and (network.costs.are_steps or cost <= ease * weight):
            spare -= cost
            continue
        if network.costs.are_steps:
            bound, ease = _term(network, term, DUE) + 1, 0
        spare -= ease * weight
        poke(state.literals, size, literal_of(variable, bound - ease))
        size += 1
    return size


@helper
def _entry(network: Network, entry: int, column: int) -> int:
    return int(peek(network.costs.queues, ENTRY * entry + column))


@helper
def _run_srpt(network: Network, state: State, begin: int, count: int, notes_heads: bool) -> None:
    rows, now, ended = state.rows, 0, 0
    for entry in range(count):
        operation = _entry(network, begin + entry, OPERATION)
        poke(rows, _ROW * entry + _HEAD, peek(state.bounds, 2 * operation))
        poke(rows, _ROW * entry + _LEFT, peek(network.time, operation))
        poke(rows, _ROW * entry + _NEEDED_HEAD, 0)
    while ended < count:
        running, left, arrival = -1, _NEVER, _NEVER
        for entry in range(count):
            head, own_left = peek(rows, _ROW * entry + _HEAD), peek(rows, _ROW * entry + _LEFT)
            if head > now:
                arrival = min(arrival, head)
            elif own_left < left:
                running, left = entry, own_left
        until = min(arrival, now + left)
        for entry in range(count if notes_heads else 0):
            # An operation that has yet to come would have taken the machine while the running one had more left.
            shorter_by = left - peek(rows, _ROW * entry + _LEFT)
            if peek(rows, _ROW * entry + _HEAD) > now and shorter_by > 0:
                poke(rows, _ROW * entry + _NEEDED_HEAD, min(until, now + shorter_by))
        if running >= 0 and until == now + left:
            poke(rows, _ROW * running + _LEFT, _NEVER)
            poke(rows, _ROW * ended + _END, until)
            ended += 1
        elif running >= 0:
            poke(rows, _ROW * running + _LEFT, left - (until - now))
        now = until


@helper
def _waiting(network: Network, state: State, begin: int, count: int) -> int:
    """Σ max(tₖ − eₖ, 0), after an insertion sort of the times e."""
    rows = state.rows
    for entry in range(count):
        term = _entry(network, begin + entry, OWN_TERM)
        free_start = max(peek(state.bounds, 2 * _term(network, term, NODE)), _term(network, term, DUE))
        free_end, at = free_start - _entry(network, begin + entry, LAG), _ROW * entry
        while at > 0 and peek(rows, at - _ROW + _FREE_END) > free_end:
            poke(rows, at + _FREE_END, peek(rows, at - _ROW + _FREE_END))
            poke(rows, at + _FREE_ENTRY, peek(rows, at - _ROW + _FREE_ENTRY))
            at -= _ROW
        poke(rows, at + _FREE_END, free_end)
        poke(rows, at + _FREE_ENTRY, entry)
    waiting = 0
    for row in range(count):
        waiting += max(peek(rows, _ROW * row + _END) - peek(rows, _ROW * row + _FREE_END), 0)
    return waiting


@helper
def _explain_queue(network: Network, state: State, begin: int, count: int, spare: int) -> int:
    """Write the conflict: the terms' starts, and the heads on the machine. Returns the number of its literals.

    If tₖ >= eₖ, then eₖ may fall to the last eᵢ before it that has tᵢ < eᵢ, since the machine adds what its term loses.
    And if all starts and heads fall by 1, the bound falls by no more than the sum of the weights.
    """
    rows, terms, weights = state.rows, len(network.costs.terms) // TERM, 0
    for term in range(terms):
        variable = 2 * _term(network, term, NODE)
        poke(state.literals, term, literal_of(variable, peek(state.bounds, variable)))
        weights += _term(network, term, WEIGHT)
    anchor = NONE // 2
    for row in range(count):
        entry = begin + peek(rows, _ROW * row + _FREE_ENTRY)
        term = _entry(network, entry, OWN_TERM)
        if peek(rows, _ROW * row + _END) < peek(rows, _ROW * row + _FREE_END):
            anchor = peek(rows, _ROW * row + _FREE_END)
        elif _term(network, term, WEIGHT) == network.costs.queue_weight:
            variable = 2 * _term(network, term, NODE)
            start = min(peek(state.bounds, variable), anchor + _entry(network, entry, LAG))
            poke(state.literals, term, literal_of(variable, start))
    ease, size = min(spare // weights, -(NONE // 8)), 0
    for term in range(terms):
        literal = peek(state.literals, term) - (ease << 32)
        if _cost(network, term, literal >> 32) > 0:
            poke(state.literals, size, literal)
            size += 1
    _run_srpt(network, state, begin, count, True)
    for entry in range(count):
        head = peek(rows, _ROW * entry + _NEEDED_HEAD) - ease
        poke(state.literals, size + entry, literal_of(2 * _entry(network, begin + entry, OPERATION), head))
    return size + count
