"""The members of one resource as rows by rising start, and the reasons that rules write about them."""

from exactshop.exact.learning.network import CONDITION, COUNT, FAN, FIRST_MEMBER, LANES, NODE, PRESENCE, Network
from exactshop.exact.learning.state import (
    BY_LIST,
    IS_FULL,
    KINDS,
    LIST_TAG_SHIFT,
    LISTED,
    State,
    add_to,
    assert_literal,
    first_lane,
    holds,
    is_present,
    literal_of,
    of_edge,
    of_member,
    of_resource,
    truth_of,
)
from exactshop.exact.learning.tags import CROWD, tag_of
from exactshop.kernels.jit import helper
from exactshop.kernels.signed_lanes import WIDTH, below, fill, load
from exactshop.kernels.simd import count as count_lanes
from exactshop.kernels.simd import peek, poke

# The columns of a row. Times are in one direction.
START, OWN_END, TIME, MEMBER = range(4)  # the earliest start, the latest end, and so on
END = 4  # the latest end of a member that is present; for any other it is later than all
ROW = 5
NEVER = 2**31 - 1


@helper
def sort_by_start(network: Network, state: State, resource: int, direction: int) -> None:
    """Fill `by_start`. A member's place is the number of those that start sooner, or as soon and in a lower lane."""
    begin, count = first_lane(network, resource, direction), of_resource(network, resource, COUNT)
    lanes = of_resource(network, resource, LANES)
    for own_lane in range(count):
        start, place = peek(state.starts, begin + own_lane), count - lanes  # the spare lanes all start sooner
        for lane in range(0, lanes, WIDTH):
            starts = load(state.starts, begin + lane)
            is_lower = (1 << min(max(own_lane - lane, 0), WIDTH)) - 1
            place += count_lanes(below(starts, fill(start)) | (below(starts, fill(start + 1)) & is_lower))
        poke(state.by_start, place, own_lane)


@helper
def fill_rows(network: Network, state: State, resource: int, direction: int) -> None:
    """In the order of `by_start`."""
    ahead, behind = first_lane(network, resource, direction), first_lane(network, resource, 1 - direction)
    for row in range(of_resource(network, resource, COUNT)):
        lane = peek(state.by_start, row)
        poke(state.rows, ROW * row + START, peek(state.starts, ahead + lane))
        member, end = of_resource(network, resource, FIRST_MEMBER) + lane, -peek(state.starts, behind + lane)
        poke(state.rows, ROW * row + OWN_END, end)
        poke(state.rows, ROW * row + END, end if is_present(network, state, member) else NEVER)
        poke(state.rows, ROW * row + TIME, peek(network.lane_time, ahead + lane))
        poke(state.rows, ROW * row + MEMBER, member)


@helper
def starts_from(network: Network, state: State, row: int, direction: int, start: int) -> int:
    node = of_member(network, peek(state.rows, ROW * row + MEMBER), NODE)
    return literal_of(2 * node + direction, start + direction * peek(state.rows, ROW * row + TIME))


@helper
def ends_by(network: Network, state: State, row: int, direction: int, end: int) -> int:
    return starts_from(network, state, row, 1 - direction, -end)


@helper
def presence_of(network: Network, state: State, row: int) -> int:
    """The variable that says that the row's member is present."""
    return of_member(network, peek(state.rows, ROW * row + MEMBER), PRESENCE)


@helper
def note_presence(network: Network, state: State, row: int) -> None:
    if network.has_choices:
        note(state, truth_of(presence_of(network, state, row)))


@helper
def order_of(network: Network, state: State, one: int, other: int, direction: int) -> int:
    """The variable that says that the member of one row comes before that of the other, in this direction."""
    fan = of_member(network, peek(state.rows, ROW * one + MEMBER), FAN)
    return of_edge(network, fan + peek(state.by_start, other), CONDITION) ^ direction


@helper
def crowd_at(state: State, row: int, direction: int) -> int:
    """The tag of a reason whose members lack room, given their order to that of this row."""
    return tag_of(CROWD + direction, peek(state.rows, ROW * row + MEMBER))


@helper
def has_room(state: State, count: int) -> bool:
    """For the reason of one deduction on this many members."""
    fits = peek(state.counters, LISTED) + 3 * count + 8 <= len(state.lists)
    poke(state.counters, IS_FULL, not fits)
    return bool(fits)


@helper
def note(state: State, literal: int) -> None:
    poke(state.lists, add_to(state, LISTED, 1), literal)


@helper
def close_list(state: State, header: int, tag: int) -> int:
    """The reason that consists of what has been noted since the header."""
    poke(state.lists, header, peek(state.counters, LISTED) - header - 1 + (tag << LIST_TAG_SHIFT))
    return KINDS * header + BY_LIST


@helper
def conclude(state: State, header: int, literal: int, tag: int) -> bool:
    """Assert the literal, for the reason that has been noted since the header."""
    reason = close_list(state, header, tag)
    return holds(state, literal) or assert_literal(state, literal, reason)
