"""Learns a clause from a conflict: the first unique implication point (Marques-Silva and Sakallah 1999), minimised.

A conflict is a set of true literals that cannot all hold. The latest is replaced by its reason, until only one is left
from the last decision. A reason is asked only for as much of a bound as the conflict needs, which weakens its literals.
"""

from exactshop.exact.learning.clauses import LITERALS, SCORE, SIZE, attach
from exactshop.exact.learning.network import CONDITION, SOURCE, TARGET, WEIGHT, Network
from exactshop.exact.learning.recording import is_recording, record, record_clause, record_conflict
from exactshop.exact.learning.state import (
    AGAINST_EDGE,
    BY_CLAUSE,
    BY_EDGE,
    BY_SUM,
    CLAUSE_CELLS,
    CONFLICTS,
    DECISION,
    EVENT,
    EVENTS,
    EXPORTED,
    FAILED_REASON,
    FAILED_VARIABLE,
    FAILURE,
    ITEMS,
    KINDS,
    LEVEL,
    NAMES,
    NEW,
    NONE,
    REASON,
    STAMP,
    STEPS,
    VARIABLE,
    WORK,
    State,
    add_to,
    assert_literal,
    backtrack,
    bound_before,
    event_of,
    index_of,
    kind_of,
    list_size,
    literal_of,
    negation,
    of_edge,
    variable_of,
    write_conditions,
)
from exactshop.exact.learning.sums import explain_sum
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

_MINIMISING_STEPS = 20
"""The most reasons that are looked into to show that one literal follows from the others."""
_MAX_EXPORTED_SIZE, _MAX_EXPORTED_LEVELS = 30, 4
LEVEL_PENALTY = 300
"""A clause's score is the last conflict in which it took part, less this for each decision level that it spans."""
_GLUE, _GLUE_BONUS = 3, 50_000


@kernel
def _explain(network: Network, state: State, reason: int, literal: int, position: int, surplus: int, size: int) -> int:
    """Append the literals that imply this one to `literals`, and return their new number.

    It was deduced when the trail had `position` events, and with a bound that was higher by `surplus`.
    """
    index, kind, out = index_of(reason), kind_of(reason), state.literals
    if kind == BY_EDGE:
        source, weight = of_edge(network, index, SOURCE), of_edge(network, index, WEIGHT)
        size = write_conditions(network, state, index, -1, size)
        poke(out, size, literal_of(source, (literal >> 32) - weight))
        return size + 1
    if kind == AGAINST_EDGE:  # source + weight is above the target's upper bound
        source, opposite = of_edge(network, index, SOURCE), of_edge(network, index, TARGET) ^ 1
        size = write_conditions(network, state, index, variable_of(literal) ^ 1, size)
        near, far = bound_before(state, source, position), bound_before(state, opposite, position)
        spare = near + far + of_edge(network, index, WEIGHT) - 1
        # What is to spare weakens the later of the two bounds, which may then have held earlier.
        is_near_later = event_of(state, literal_of(source, near)) > event_of(state, literal_of(opposite, far))
        poke(out, size, literal_of(source, near - spare if is_near_later else near))
        poke(out, size + 1, literal_of(opposite, far if is_near_later else far - spare))
        return size + 2
    if kind == BY_SUM:
        return explain_sum(network, state, index, 1 - (literal >> 32), position, size)
    if kind == BY_CLAUSE:
        for cell in range(index + LITERALS, index + LITERALS + peek(state.clauses, index + SIZE)):
            if variable_of(peek(state.clauses, cell)) != variable_of(literal):
                poke(out, size, negation(peek(state.clauses, cell)))
                size += 1
        return size
    for cell in range(index + 1, index + 1 + list_size(state, index)):
        listed = peek(state.lists, cell)
        is_bound = variable_of(listed) < 2 * network.nodes
        poke(out, size, listed - (surplus << 32) if is_bound else listed)
        size += 1
    return size


@helper
def _explain_event(network: Network, state: State, event: int, value: int, size: int, turn: int) -> int:
    at = EVENT * event
    literal, surplus = literal_of(peek(state.trail, at + VARIABLE), value), peek(state.trail, at + NEW) - value
    if is_recording(state):
        record(network, state, turn, literal, peek(state.trail, at + REASON))
    return _explain(network, state, peek(state.trail, at + REASON), literal, event, surplus, size)


@helper
def _conflict(network: Network, state: State) -> int:
    """Write the conflict, if the rule that found it has not. Returns the number of its literals."""
    if peek(state.counters, FAILURE) >= 0:
        return int(peek(state.counters, FAILURE))
    variable = peek(state.counters, FAILED_VARIABLE)
    opposite = literal_of(variable ^ 1, peek(state.bounds, variable ^ 1))
    poke(state.literals, 0, opposite)
    _use_clause(state, peek(state.counters, FAILED_REASON))
    reason, position = peek(state.counters, FAILED_REASON), peek(state.counters, EVENTS)
    return _explain(network, state, reason, negation(opposite), position, 0, 1)


@helper
def _use_clause(state: State, reason: int) -> None:
    if kind_of(reason) == BY_CLAUSE:
        score = peek(state.clauses, index_of(reason) + SCORE)
        poke(state.clauses, index_of(reason) + SCORE, max(score, peek(state.counters, CONFLICTS)))


@helper
def _bump(state: State, variable: int, stamp: int) -> None:
    if peek(state.stamps, variable & ~1) != stamp:
        poke(state.stamps, variable & ~1, stamp)
        state.activity[variable >> 1] += state.activity[len(state.activity) - 1]


@helper
def _level(state: State, event: int) -> int:
    return int(peek(state.trail, EVENT * event + LEVEL)) if event >= 0 else 0


@kernel
def learn(network: Network, state: State) -> bool:
    """Learn from the conflict, jump back, and assert what the clause implies there. False if the root has failed."""
    if is_recording(state):
        record_conflict(network, state)
    size, level = _conflict(network, state), 0
    for index in range(size):
        level = max(level, _level(state, event_of(state, peek(state.literals, index))))
    if level == 0:
        return False
    stamp, position = add_to(state, STAMP, 1), peek(state.counters, EVENTS)
    unresolved = kept = value = 0
    while True:
        add_to(state, WORK, 4 * size)
        for index in range(size):
            literal = peek(state.literals, index)
            event, variable = event_of(state, literal), variable_of(literal)
            if event < 0:
                continue
            _bump(state, variable, stamp)
            if _level(state, event) == level:
                unresolved += peek(state.needed, event) == NONE
                poke(state.needed, event, max(peek(state.needed, event), literal >> 32))
            else:
                poke(state.kept, kept, variable)
                kept += peek(state.strongest, variable) == NONE
                poke(state.strongest, variable, max(peek(state.strongest, variable), literal >> 32))
        position -= 1
        while peek(state.needed, position) == NONE:
            position -= 1
        value = peek(state.needed, position)
        poke(state.needed, position, NONE)
        unresolved -= 1
        if unresolved == 0:
            break
        _use_clause(state, peek(state.trail, EVENT * position + REASON))
        size = _explain_event(network, state, position, value, 0, position)
    return _add_clause(network, state, literal_of(peek(state.trail, EVENT * position + VARIABLE), value), kept, stamp)


@helper
def _add_clause(network: Network, state: State, last: int, kept: int, stamp: int) -> bool:
    """The clause is the negations of `last` and of those kept literals that the others do not imply."""
    first, by_level = peek(state.counters, CLAUSE_CELLS) + LITERALS, len(state.bounds)
    poke(state.clauses, first, negation(last))
    size, levels, depth = 1, 1, 0
    for index in range(kept):
        variable = peek(state.kept, index)
        literal = literal_of(variable, peek(state.strongest, variable))
        event = event_of(state, literal)
        steps, items = peek(state.counters, STEPS), peek(state.counters, ITEMS)
        if variable == variable_of(last) or _is_implied(network, state, event, literal >> 32):
            continue
        poke(state.counters, STEPS, steps)  # what was recorded of that attempt is of no use
        poke(state.counters, ITEMS, items)
        reason, level = peek(state.trail, EVENT * event + REASON), _level(state, event)
        if kind_of(reason) == BY_EDGE:  # the pair behind a bound has had its part in the conflict too
            _bump(state, of_edge(network, index_of(reason), CONDITION), stamp)
        levels += peek(state.stamps, by_level + level) != stamp
        poke(state.stamps, by_level + level, stamp)
        poke(state.clauses, first + size, negation(literal))
        if level > depth:  # the literal of the latest level is the second to be watched
            depth = level
            poke(state.clauses, first + size, peek(state.clauses, first + 1))
            poke(state.clauses, first + 1, negation(literal))
        size += 1
    for index in range(kept):
        poke(state.strongest, peek(state.kept, index), NONE)
    score = add_to(state, CONFLICTS, 1) - LEVEL_PENALTY * levels + (_GLUE_BONUS if levels <= _GLUE else 0)
    clause = attach(state, size, score, peek(state.counters, NAMES))
    if is_recording(state):
        record_clause(state, clause)
    add_to(state, NAMES, 1)
    exported = peek(state.counters, EXPORTED)
    is_short = size <= _MAX_EXPORTED_SIZE and levels <= _MAX_EXPORTED_LEVELS
    if is_short and exported + LITERALS + size <= len(state.exported):
        for cell in range(LITERALS + size):
            poke(state.exported, exported + cell, peek(state.clauses, clause + cell))
        add_to(state, EXPORTED, LITERALS + size)
    backtrack(network, state, depth)
    # The literal was open at that depth, so only a full trail can stop this, and the search sees that for itself.
    assert_literal(state, negation(last), KINDS * clause + BY_CLAUSE)
    return True


@helper
def _is_implied(network: Network, state: State, event: int, value: int) -> bool:
    """Whether a literal of the clause follows from the root and from kept literals that became true before it."""
    position, size = event, 0
    for _ in range(_MINIMISING_STEPS):
        if peek(state.trail, EVENT * event + REASON) == DECISION or 2 * size > len(state.literals):
            return False
        size = _explain_event(network, state, event, value, size, position)
        event = -1
        while size > 0 and event < 0:
            size -= 1
            literal = peek(state.literals, size)
            value, strongest = literal >> 32, peek(state.strongest, variable_of(literal))
            if strongest < value or event_of(state, literal_of(variable_of(literal), strongest)) >= position:
                event = event_of(state, literal)
        if event < 0:
            return True
    return False
