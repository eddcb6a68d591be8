"""The loop of the search: propagate, learn from a conflict, or else order one more pair."""

from typing import NamedTuple

from exactshop.exact.learning.analysis import learn
from exactshop.exact.learning.choices import needs_deciding
from exactshop.exact.learning.network import Network, Table
from exactshop.exact.learning.propagation import propagate
from exactshop.exact.learning.recording import is_recording, record_root
from exactshop.exact.learning.setups import enforce_setups
from exactshop.exact.learning.state import (
    DECISION,
    DEPTH,
    EVENT,
    EVENTS,
    FREE,
    IS_FULL,
    LEVEL_COLUMNS,
    LEVEL_EVENTS,
    LEVEL_FREE,
    LEVEL_LISTED,
    LISTED,
    PROPAGATED,
    RECORDED,
    UNTIL_RESTART,
    VARIABLE,
    WORK,
    State,
    add_to,
    assert_literal,
    backtrack,
    can_learn,
    is_true,
    literal_of,
    truth_of,
)
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke

PAUSED, RESTARTED, FOUND, REFUTED, FULL = range(5)
"""How a call ends: its work is spent; it is at the root; every pair is ordered; there is no schedule; it needs room."""

_LARGEST_ACTIVITY = 1e100


class Settings(NamedTuple):
    decay: float
    """What each conflict multiplies all earlier activity by."""
    node_weight: float
    """What the activity of a pair's two operations counts for, beside its own."""
    saves_phases: bool
    """A pair is tried in the order that it last had, and not in that of the best schedule."""
    foresight: float = 0.0
    """If above 0, early pairs come first: activity is divided by (this + the two earliest starts)²."""


@kernel
def restart(network: Network, state: State, lower_bounds: Table) -> bool:
    """Go back to the root, and raise the first variables to these bounds. False if that empties a domain."""
    backtrack(network, state, 0)
    for variable in range(len(lower_bounds)):
        bound = peek(lower_bounds, variable)
        if bound > peek(state.bounds, variable) and not assert_literal(state, literal_of(variable, bound), DECISION):
            return False
    return True


@kernel
def search(network: Network, state: State, settings: Settings, work: int) -> int:
    until = peek(state.counters, WORK) + work
    is_alive = True
    while peek(state.counters, WORK) < until or not is_alive:
        is_alive = is_alive and propagate(network, state)
        if is_recording(state):
            record_root(network, state)
        if peek(state.counters, IS_FULL):
            backtrack(network, state, 0)
            return FULL
        if not is_alive:
            if peek(state.counters, DEPTH) == 0 or not learn(network, state):
                return REFUTED
            if is_recording(state):
                record_root(network, state)
            _decay(state, settings.decay)
            add_to(state, UNTIL_RESTART, -1)
            is_alive = True
            if not can_learn(state, 0):
                backtrack(network, state, 0)
                return RESTARTED
            continue
        if peek(state.counters, UNTIL_RESTART) <= 0:
            backtrack(network, state, 0)
            return RESTARTED
        variable = _choose(network, state, settings)
        if variable >= 0:
            if peek(state.counters, DEPTH) == 0:
                _forget_root_events(state)
            _decide(state, variable)
            continue
        events = peek(state.counters, EVENTS)
        is_alive = len(network.gaps) == 0 or enforce_setups(network, state)
        if is_alive and events == peek(state.counters, EVENTS):
            return FOUND
    return PAUSED


@helper
def _forget_root_events(state: State) -> None:
    """What holds at the root needs no reason."""
    for event in range(peek(state.counters, EVENTS)):
        poke(state.latest, peek(state.trail, EVENT * event + VARIABLE), -1)
    poke(state.counters, EVENTS, 0)
    poke(state.counters, PROPAGATED, 0)
    poke(state.counters, RECORDED, 0)
    poke(state.counters, LISTED, 0)


@helper
def _decay(state: State, decay: float) -> None:
    step = len(state.activity) - 1
    state.activity[step] /= decay
    if state.activity[step] > _LARGEST_ACTIVITY:
        for index in range(len(state.activity)):
            state.activity[index] = state.activity[index] / _LARGEST_ACTIVITY + 1e-200


@helper
def _choose(network: Network, state: State, settings: Settings) -> int:
    """The variable to make true next, or −1 if every pair is ordered.

    The pair is that of the most activity: the part that it has had in recent conflicts (Moskewicz et al. 2001). It
    is ordered by its phase, or else so that more slack is left.
    """
    bounds, activity = state.bounds, state.activity
    count, index, best, highest = peek(state.counters, FREE), 0, -1, -1.0
    add_to(state, WORK, count)
    while index < count:
        pair = peek(state.free, index)
        variable = 2 * (network.nodes + pair)
        if is_true(state, variable) or is_true(state, variable + 1):
            count -= 1
            poke(state.free, index, peek(state.free, count))
            poke(state.free, count, pair)
            continue
        one, other = peek(network.pair_nodes, 2 * pair), peek(network.pair_nodes, 2 * pair + 1)
        score = activity[network.nodes + pair] + settings.node_weight * (activity[one] + activity[other])
        if settings.foresight > 0:
            score /= (settings.foresight + peek(bounds, 2 * one) + peek(bounds, 2 * other)) ** 2
        if score > highest and (not network.has_choices or needs_deciding(network, state, variable)):
            best, highest = pair, score
        index += 1
    poke(state.counters, FREE, count)
    if best < 0 or peek(state.phase, best) >= 0:
        return -1 if best < 0 else int(peek(state.phase, best))
    one, other = peek(network.pair_nodes, 2 * best), peek(network.pair_nodes, 2 * best + 1)
    one_first = -peek(bounds, 2 * other + 1) - peek(bounds, 2 * one) - peek(network.time, one)
    other_first = -peek(bounds, 2 * one + 1) - peek(bounds, 2 * other) - peek(network.time, other)
    return int(2 * (network.nodes + best) + (other_first > one_first))


@helper
def _decide(state: State, variable: int) -> None:
    level = LEVEL_COLUMNS * add_to(state, DEPTH, 1)
    poke(state.levels, level + LEVEL_EVENTS, peek(state.counters, EVENTS))
    poke(state.levels, level + LEVEL_LISTED, peek(state.counters, LISTED))
    poke(state.levels, level + LEVEL_FREE, peek(state.counters, FREE))
    assert_literal(state, truth_of(variable), DECISION)
