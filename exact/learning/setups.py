"""Setups that break the triangle inequality. Arcs hold only the least time between two operations, by any way."""

from exactshop.exact.learning.cycles import push
from exactshop.exact.learning.network import COUNT, NODE, RESOURCE_ROW, Network
from exactshop.exact.learning.network import MEMBER as MEMBER_COLUMNS
from exactshop.exact.learning.rows import (
    END,
    MEMBER,
    NEVER,
    ROW,
    START,
    close_list,
    conclude,
    fill_rows,
    has_room,
    note,
    note_presence,
    order_of,
    presence_of,
    sort_by_start,
    starts_from,
)
from exactshop.exact.learning.state import (
    EVENT,
    HOPS,
    LISTED,
    ORIGIN,
    State,
    add_to,
    literal_of,
    of_member,
    of_resource,
    truth_of,
    variable_of,
)
from exactshop.exact.learning.tags import LINK, tag_of
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek


@kernel
def enforce_setups(network: Network, state: State) -> bool:
    """Once every pair is ordered: delay an operation whose setup after its neighbour is longer than the arcs knew.

    All times are positive, so the order of the starts is that of the Booleans. False at a conflict.
    """
    for resource in range(len(network.resources) // RESOURCE_ROW):
        gaps, count = peek(network.gap_begin, resource), of_resource(network, resource, COUNT)
        if gaps == peek(network.gap_begin, resource + 1):
            continue
        sort_by_start(network, state, resource, 0)
        fill_rows(network, state, resource, 0)
        previous = -1
        for row in range(count):
            if peek(state.rows, ROW * row + END) == NEVER:
                continue
            lane, holder = (peek(state.by_start, previous) if previous >= 0 else count), -1
            start = peek(network.gaps, gaps + lane * count + peek(state.by_start, row))
            if previous >= 0:
                holder = 2 * peek(network.holder, of_member(network, peek(state.rows, ROW * previous + MEMBER), NODE))
                start += peek(state.bounds, holder)
            if start > peek(state.rows, ROW * row + START):
                return has_room(state, count) and _delay(network, state, count, previous, holder, row, start)
            previous = row
    return True


@helper
def _delay(network: Network, state: State, count: int, previous: int, holder: int, row: int, start: int) -> bool:
    """The reason is that each other member is absent, after this one, or before the previous one."""
    header = add_to(state, LISTED, 1)
    note_presence(network, state, row)
    for other in range(count):
        if peek(state.rows, ROW * other + END) == NEVER:
            note(state, truth_of(presence_of(network, state, other) ^ 1))
        elif other > row:
            note(state, truth_of(order_of(network, state, row, other, 0)))
        elif other < previous:
            note(state, truth_of(order_of(network, state, other, previous, 0)))
        elif other == previous:
            note(state, truth_of(order_of(network, state, previous, row, 0)))
            note(state, literal_of(holder, peek(state.bounds, holder)))
            note_presence(network, state, previous)
    delayed = starts_from(network, state, row, 0, start)
    member = peek(state.rows, ROW * row + MEMBER)
    neighbour = member if previous < 0 else peek(state.rows, ROW * previous + MEMBER)
    tag = tag_of(LINK, -1 - (neighbour * (len(network.members) // MEMBER_COLUMNS) + member))
    if previous < 0:
        return conclude(state, header, delayed, tag)
    origin, hops, event = holder, 0, peek(state.latest, holder)
    if event >= 0:
        origin, hops = peek(state.trail, EVENT * event + ORIGIN), peek(state.trail, EVENT * event + HOPS)
    return push(network, state, variable_of(delayed), start, close_list(state, header, tag), origin, hops + 1)
