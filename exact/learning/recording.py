"""Notes the deductions behind each learned clause and behind all that holds at the root, for a certificate.

A search records only if its state has room for steps. A step is a literal with the tag of the rule that gave it. Steps
belong to a derivation: 2n + 1 is that of the clause named n, and 2n is what was deduced at the root before that.
Within a derivation, a step rests only on those of a lower turn, and on those of its own turn that were noted after it.
"""

from exactshop.exact.learning import costs
from exactshop.exact.learning.clauses import LITERALS, NAME, SIZE
from exactshop.exact.learning.network import NODE, RESOURCE, Network
from exactshop.exact.learning.state import (
    BY_CLAUSE,
    BY_LIST,
    BY_NAME,
    BY_SUM,
    CHAIN_CELLS,
    DECISION,
    DEPTH,
    EVENT,
    EVENTS,
    FAILED_REASON,
    FAILED_TAG,
    FAILED_VARIABLE,
    FAILURE,
    HAS_LOST_STEPS,
    ITEMS,
    NAMES,
    NEW,
    REASON,
    RECORDED,
    STEPS,
    VARIABLE,
    State,
    add_to,
    index_of,
    kind_of,
    list_size,
    list_tag,
    literal_of,
    negation,
    of_member,
    variable_of,
)
from exactshop.exact.learning.tags import (
    CLASH,
    CLAUSE,
    CROWD,
    CYCLE,
    LEARNED,
    LINK,
    MIRRORED_CROWD,
    QUEUE,
    SUM,
    argument_of,
    rule_of,
    tag_of,
)
from exactshop.instances.data import Integers
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

DERIVATION, TURN, LITERAL, TAG, LENGTH, STEP = range(6)
"""The columns of a step, and their number. The length counts its items, which follow those of the step before."""
_LAST_TURN = 2**40


@helper
def is_recording(state: State) -> bool:
    return len(state.steps) > 0


@helper
def _add_step(state: State, turn: int, literal: int, tag: int) -> None:
    if STEP * (peek(state.counters, STEPS) + 1) > len(state.steps):
        poke(state.counters, HAS_LOST_STEPS, 1)
        return
    at = STEP * add_to(state, STEPS, 1)
    poke(state.steps, at + DERIVATION, 2 * peek(state.counters, NAMES) + min(peek(state.counters, DEPTH), 1))
    poke(state.steps, at + TURN, turn)
    poke(state.steps, at + LITERAL, literal)
    poke(state.steps, at + TAG, tag)
    poke(state.steps, at + LENGTH, 0)


@helper
def _add_item(state: State, item: int) -> None:
    if peek(state.counters, ITEMS) == len(state.items):
        poke(state.counters, HAS_LOST_STEPS, 1)
        return
    poke(state.items, add_to(state, ITEMS, 1), item)
    length = STEP * (peek(state.counters, STEPS) - 1) + LENGTH
    poke(state.steps, length, peek(state.steps, length) + 1)


@helper
def _add_members(network: Network, state: State, tag: int, literals: Integers, begin: int, end: int) -> None:
    """Those of a crowd or a clash, which are the ones whose earliest starts are among these literals."""
    rule, anchor = rule_of(tag), argument_of(tag)
    if rule != CROWD and rule != MIRRORED_CROWD and rule != CLASH:
        return
    for cell in range(begin, end):
        variable = variable_of(peek(literals, cell))
        node = variable >> 1
        if node >= network.nodes or variable & 1 != (rule == MIRRORED_CROWD):
            continue
        if rule == CLASH and node == of_member(network, anchor, NODE):
            continue
        for index in range(peek(network.membership_begin, node), peek(network.membership_begin, node + 1)):
            member = peek(network.memberships, index)
            if of_member(network, member, RESOURCE) == of_member(network, anchor, RESOURCE):
                _add_item(state, member)


@helper
def _tag_of_reason(state: State, reason: int) -> int:
    index, kind = index_of(reason), kind_of(reason)
    if kind == BY_LIST:
        return list_tag(state, index)
    if kind == BY_CLAUSE:
        return tag_of(CLAUSE, peek(state.clauses, index + NAME))
    if kind == BY_NAME:
        return tag_of(CLAUSE, index)
    return tag_of(SUM, 0) if kind == BY_SUM else tag_of(LINK, index)


@kernel
def record(network: Network, state: State, turn: int, literal: int, reason: int) -> None:
    """What has no reason holds from the start, and needs no step."""
    if reason == DECISION:
        return
    tag = _tag_of_reason(state, reason)
    _add_step(state, turn, literal, tag)
    if kind_of(reason) == BY_LIST:
        first = index_of(reason) + 1
        _add_members(network, state, tag, state.lists, first, first + list_size(state, first - 1))


@kernel
def record_root(network: Network, state: State) -> None:
    """At the root, the events that are not yet recorded."""
    if peek(state.counters, DEPTH) > 0:
        return
    for event in range(peek(state.counters, RECORDED), peek(state.counters, EVENTS)):
        at = EVENT * event
        literal = literal_of(peek(state.trail, at + VARIABLE), peek(state.trail, at + NEW))
        record(network, state, peek(state.counters, STEPS), literal, peek(state.trail, at + REASON))
    poke(state.counters, RECORDED, peek(state.counters, EVENTS))


@kernel
def record_conflict(network: Network, state: State) -> None:
    """The step's literal says that the first Boolean, which is always true, is false."""
    never, tag = literal_of(2 * network.nodes + 1, 0), peek(state.counters, FAILED_TAG)
    if peek(state.counters, FAILURE) < 0:
        record(network, state, _LAST_TURN, never, peek(state.counters, FAILED_REASON))
        return
    _add_step(state, _LAST_TURN, never, tag)
    _add_members(network, state, tag, state.literals, 0, peek(state.counters, FAILURE))
    if rule_of(tag) == CYCLE:
        is_in_cycle = False
        for at in range(0, peek(state.counters, CHAIN_CELLS), 2):
            is_in_cycle |= peek(state.chain, at) == peek(state.counters, FAILED_VARIABLE)
            if is_in_cycle:
                _add_item(state, argument_of(_tag_of_reason(state, peek(state.chain, at + 1))))
    if rule_of(tag) == QUEUE:
        queue_begin, queue = network.costs.queue_begin, argument_of(tag)
        for entry in range(peek(queue_begin, queue), peek(queue_begin, queue + 1)):
            operation = peek(network.costs.queues, costs.ENTRY * entry + costs.OPERATION)
            _add_item(state, peek(network.memberships, peek(network.membership_begin, operation)))


@kernel
def record_clause(state: State, clause: int) -> None:
    """A step whose items are the negations of the clause's literals."""
    _add_step(state, -1, 0, tag_of(LEARNED, 0))
    for cell in range(clause + LITERALS, clause + LITERALS + peek(state.clauses, clause + SIZE)):
        _add_item(state, negation(peek(state.clauses, cell)))
