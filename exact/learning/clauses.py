"""Learned clauses, each watched by two of its literals (Moskewicz et al. 2001).

Every clause follows from the network and the limit, so any may be dropped, or left unwatched when memory is short.
"""

from exactshop.exact.learning.state import (
    BY_CLAUSE,
    BY_NAME,
    CLAUSE_CELLS,
    CLAUSES,
    KINDS,
    WATCH_CELLS,
    WORK,
    State,
    add_to,
    assert_literal,
    can_learn,
    holds,
    literal_of,
    negation,
    variable_of,
)
from exactshop.instances.data import Integers
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

SIZE, SCORE, NAME, LITERALS = range(4)
"""The cells of a clause. Those of the highest scores are kept. A name tells `recording` which clause it is."""
_BEGIN, _COUNT, _ROOM = range(3)


@helper
def _watch(state: State, clause: int, literal: int, blocker: int) -> None:
    """A full list moves to a place of twice the size."""
    opposite = negation(literal)
    row = 3 * variable_of(opposite)
    begin, count = peek(state.watch_lists, row + _BEGIN), peek(state.watch_lists, row + _COUNT)
    if count == peek(state.watch_lists, row + _ROOM):
        room = 2 * count + 4
        if peek(state.counters, WATCH_CELLS) + 2 * room > len(state.watches):
            return
        moved = add_to(state, WATCH_CELLS, 2 * room)
        for cell in range(2 * count):
            poke(state.watches, moved + cell, peek(state.watches, begin + cell))
        begin = moved
        poke(state.watch_lists, row + _BEGIN, begin)
        poke(state.watch_lists, row + _ROOM, room)
    poke(state.watches, begin + 2 * count, literal_of(clause, opposite >> 32))
    poke(state.watches, begin + 2 * count + 1, blocker)
    poke(state.watch_lists, row + _COUNT, count + 1)


@helper
def attach(state: State, size: int, score: int, name: int) -> int:
    """Make a clause of the literals that have been written after the last clause. Returns its place."""
    clause = add_to(state, CLAUSE_CELLS, LITERALS + size)
    add_to(state, CLAUSES, 1)
    poke(state.clauses, clause + SIZE, size)
    poke(state.clauses, clause + SCORE, score)
    poke(state.clauses, clause + NAME, name)
    for index in range(2 if size > 1 else 0):
        first = clause + LITERALS
        _watch(state, clause, peek(state.clauses, first + index), peek(state.clauses, first + 1 - index))
    return clause


@helper
def propagate_clauses(state: State, variable: int, old: int, new: int) -> bool:
    """Visit the clauses in which a rise of this bound falsifies a watched literal. False at a conflict."""
    begin, count = peek(state.watch_lists, 3 * variable + _BEGIN), peek(state.watch_lists, 3 * variable + _COUNT)
    at, end, is_alive = begin, begin + 2 * count, True
    add_to(state, WORK, count)
    while at < end and is_alive:
        watch = peek(state.watches, at)
        if not old < watch >> 32 <= new or holds(state, peek(state.watches, at + 1)):
            at += 2
            continue
        clause = variable_of(watch)
        first = clause + LITERALS
        other = peek(state.clauses, first)
        if variable_of(other) == variable ^ 1:
            poke(state.clauses, first, peek(state.clauses, first + 1))
            poke(state.clauses, first + 1, other)
            other = peek(state.clauses, first)
        if not holds(state, other):
            spare, last = first + 2, first + peek(state.clauses, clause + SIZE)
            while spare < last and holds(state, negation(peek(state.clauses, spare))):
                spare += 1
            add_to(state, WORK, spare - first)
            if spare < last:
                literal = peek(state.clauses, spare)
                poke(state.clauses, spare, peek(state.clauses, first + 1))
                poke(state.clauses, first + 1, literal)
                _watch(state, clause, literal, other)
                end -= 2
                poke(state.watches, at, peek(state.watches, end))
                poke(state.watches, at + 1, peek(state.watches, end + 1))
                continue
            is_alive = assert_literal(state, other, KINDS * clause + BY_CLAUSE)
        poke(state.watches, at + 1, other)
        at += 2
    poke(state.watch_lists, 3 * variable + _COUNT, (end - begin) >> 1)
    return is_alive


@kernel
def add_at_root(state: State, cells: Integers, least_score: int) -> bool:
    """Add the clauses of at least this score, without their false literals. False if one is left empty.

    `cells` may be the state's own clauses, since none is written further on than it is read.
    """
    at = 0
    while at < len(cells):
        size, score, first = peek(cells, at + SIZE), peek(cells, at + SCORE), at + LITERALS
        name = peek(cells, at + NAME)
        at = first + size
        target = peek(state.counters, CLAUSE_CELLS) + LITERALS
        if score < least_score or not can_learn(state, LITERALS + size):
            continue
        kept, is_satisfied = 0, False
        for cell in range(first, at):
            literal = peek(cells, cell)
            is_satisfied |= holds(state, literal)
            if not holds(state, negation(literal)):
                poke(state.clauses, target + kept, literal)
                kept += 1
        if is_satisfied:
            continue
        if kept > 1:
            attach(state, kept, score, name)
            continue
        literal = peek(state.clauses, target) if kept == 1 else peek(cells, first)  # a false one, if none is left
        if not assert_literal(state, literal, KINDS * name + BY_NAME):
            return False
    return True


@kernel
def list_scores(state: State, scores: Integers) -> None:
    clause = 0
    for index in range(len(scores)):
        poke(scores, index, peek(state.clauses, clause + SCORE))
        clause += LITERALS + peek(state.clauses, clause + SIZE)
