"""The rules on one resource, which takes one operation at a time. Each leaves the literals that it used as its reason.

Direction 0 is time as it is. In direction 1 it runs backwards, so that each rule serves for heads and for tails. The
earliest end of a set is the largest, over its subsets, of the least start plus the work (Vilím 2004).

One pass over the members by rising start works out both rules for all members at once, in vectors. Most passes find
nothing. Where one does, the rule is worked out again for that member alone, along with its reason.

Only members that are present count. One that may yet be present is ruled out if it would not fit beside them.
"""

from exactshop.exact.learning.choices import rule_out_clashes
from exactshop.exact.learning.network import COUNT, FIRST_MEMBER, LANES, MASKS, Network
from exactshop.exact.learning.rows import (
    END,
    NEVER,
    OWN_END,
    ROW,
    START,
    TIME,
    conclude,
    crowd_at,
    ends_by,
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
    EVENTS,
    LISTED,
    LONG_AGO,
    NONE,
    WORK,
    State,
    add_to,
    fail,
    first_lane,
    is_absent,
    is_present,
    is_true,
    of_member,
    of_resource,
    truth_of,
)
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.signed_lanes import WIDTH, add, below, fill, load, maximum, select
from exactshop.kernels.simd import first as lowest_lane
from exactshop.kernels.simd import peek, poke

_LONG_TRAIL = 256
"""In cells of events and reasons, for each variable. Beyond it, `_follow_predecessors` rests.

Where jobs cannot wait, that rule can feed itself and raise bounds in small steps up to the horizon. The edges deduce
the same once the predecessors are ordered, and then they see the cycle.
"""


@kernel
def propagate_resource(network: Network, state: State, resource: int) -> bool:
    """False at a conflict."""
    count, lanes = of_resource(network, resource, COUNT), of_resource(network, resource, LANES)
    add_to(state, WORK, count * lanes // 4)
    for direction in range(2):
        sort_by_start(network, state, resource, direction)
        for lane in range(0, lanes, WIDTH):
            too_soon, too_full = _screen(network, state, resource, direction, lane)
            if too_soon | too_full and not _deduce(network, state, resource, direction, lane, too_soon, too_full):
                return False
    return not network.has_choices or rule_out_clashes(network, state, resource)


@helper
def _screen(network: Network, state: State, resource: int, direction: int, lane: int) -> tuple[int, int]:
    """Masks of the members, from this lane on, for which `_follow_predecessors` and `_find_edges` have something."""
    ahead, behind = first_lane(network, resource, direction), first_lane(network, resource, 1 - direction)
    vectors = of_resource(network, resource, LANES) // WIDTH
    masks = (
        of_member(network, of_resource(network, resource, FIRST_MEMBER), MASKS) + direction * vectors + lane // WIDTH
    )
    minus_dues = load(state.starts, behind + lane)
    # The earliest ends of: those before a member; those that must end by its latest end; and these with one more.
    predecessors = inside = with_one_more = fill(LONG_AGO)
    for row in range(of_resource(network, resource, COUNT)):
        other = peek(state.by_start, row)
        start, time = peek(state.starts, ahead + other), peek(network.lane_time, ahead + other)
        starts, times, member = fill(start), fill(time), of_resource(network, resource, FIRST_MEMBER) + other
        is_outside = below(fill(peek(state.starts, behind + other)), minus_dues)
        joined = add(maximum(inside, starts), times)
        if not is_present(network, state, member):
            if not is_absent(network, state, member):
                with_one_more = select(is_outside, with_one_more, maximum(with_one_more, joined))
            continue
        later = peek(state.masks, masks + 2 * vectors * other)
        predecessors = select(later, add(maximum(predecessors, starts), times), predecessors)
        could_be_inside = below(minus_dues, fill(1 - start - time))
        as_the_one_more = select(could_be_inside, maximum(with_one_more, joined), with_one_more)
        with_one_more = select(is_outside, as_the_one_more, add(maximum(with_one_more, starts), times))
        inside = select(is_outside, inside, joined)
    return below(load(state.starts, ahead + lane), predecessors), below(fill(0), add(with_one_more, minus_dues))


@kernel
def _deduce(
    network: Network, state: State, resource: int, direction: int, lane: int, too_soon: int, too_full: int
) -> bool:
    count = of_resource(network, resource, COUNT)
    add_to(state, WORK, 10 * count)
    fill_rows(network, state, resource, direction)
    behind = first_lane(network, resource, 1 - direction) + lane
    while too_full:
        if not _find_edges(network, state, count, direction, -peek(state.starts, behind + lowest_lane(too_full))):
            return False
        too_full &= too_full - 1
    if EVENT * peek(state.counters, EVENTS) + peek(state.counters, LISTED) > _LONG_TRAIL * len(state.bounds):
        return True
    for row in range(count):
        place = peek(state.by_start, row) - lane
        if 0 <= place < WIDTH and too_soon >> place & 1:  # noqa: SIM102
            if not _follow_predecessors(network, state, count, direction, row):
                return False
    return True


@helper
def _follow_predecessors(network: Network, state: State, count: int, direction: int, row: int) -> bool:
    """An operation starts no sooner than the earliest end of those that come before it.

    An order that the time windows force is a true Boolean by now, so this includes detectable precedences.
    """
    rows, end, first = state.rows, NONE, 0
    for other in range(count):
        if _is_before(network, state, other, row, direction):
            start = peek(rows, ROW * other + START)
            first = other if start > end else first
            end = max(end, start) + peek(rows, ROW * other + TIME)
    if not has_room(state, count):
        return False
    header, start = add_to(state, LISTED, 1), peek(rows, ROW * first + START)
    for other in range(first, count):
        if _is_before(network, state, other, row, direction):
            note(state, truth_of(order_of(network, state, other, row, direction)))
            note(state, starts_from(network, state, other, direction, start))
            note_presence(network, state, other)
    note_presence(network, state, row)
    return conclude(state, header, starts_from(network, state, row, direction, end), crowd_at(state, row, direction))


@helper
def _is_before(network: Network, state: State, other: int, row: int, direction: int) -> bool:
    is_counted = other != row and peek(state.rows, ROW * other + END) < NEVER
    return is_counted and is_true(state, order_of(network, state, other, row, direction))


@helper
def _find_edges(network: Network, state: State, count: int, direction: int, due: int) -> bool:
    """Take the operations that must end by this time. If their earliest end is later, the resource is overloaded.

    If it would be later with one more operation, that one ends after the time, and so comes after them all.
    """
    rows, work = state.rows, 0
    for row in range(count):
        work += peek(rows, ROW * row + TIME) if peek(rows, ROW * row + END) <= due else 0
    reached, first = NONE, 0
    for row in range(count):
        start, time = peek(rows, ROW * row + START), peek(rows, ROW * row + TIME)
        opener = row if start >= reached else first
        finish = max(reached, start) + time
        if peek(rows, ROW * row + END) <= due:
            reached, first, work = finish, opener, work - time
            if finish + work > due:
                fail(state, _overload(network, state, count, direction, first, due), crowd_at(state, row, direction))
                return False
        elif peek(rows, ROW * row + END) == NEVER:
            would_overload = peek(rows, ROW * row + OWN_END) <= due < finish + work
            if would_overload and not _rule_out(network, state, count, direction, opener, due, row):
                return False
        elif start + time <= due < finish + work:  # noqa: SIM102 (if it ends later anyway, the edges have seen to it)
            if not _put_last(network, state, count, direction, opener, due, row):
                return False
    return True


@helper
def _window(state: State, count: int, first: int, due: int) -> int:
    """The earliest end of the operations from row `first` on that must end by `due`, if none of them waits."""
    end = peek(state.rows, ROW * first + START)
    for row in range(first, count):
        end += peek(state.rows, ROW * row + TIME) if peek(state.rows, ROW * row + END) <= due else 0
    return int(end)


@helper
def _overload(network: Network, state: State, count: int, direction: int, first: int, due: int) -> int:
    """Write the conflict, with its window as wide as can be. Returns the number of its literals."""
    start, end, size = peek(state.rows, ROW * first + START), _window(state, count, first, due) - 1, 0
    for row in range(first, count):
        if peek(state.rows, ROW * row + END) <= due:
            poke(state.literals, size, starts_from(network, state, row, direction, start))
            poke(state.literals, size + 1, ends_by(network, state, row, direction, end))
            poke(state.literals, size + 2, truth_of(presence_of(network, state, row)))
            size += 3 if network.has_choices else 2
    return size


@helper
def _put_last(network: Network, state: State, count: int, direction: int, first: int, due: int, last: int) -> bool:
    """The operation of row `last` does not fit with those from row `first` on that must end by `due`."""
    rows = state.rows
    for earlier in range(count):
        order = order_of(network, state, earlier, last, direction)
        if peek(rows, ROW * earlier + END) > due or is_true(state, order):
            continue
        if not has_room(state, count):
            return False
        start = peek(rows, ROW * first + START)
        end = _window(state, count, first, due) + peek(rows, ROW * last + TIME) - 1
        header = add_to(state, LISTED, 1)
        for row in range(count):
            is_inside = row >= first and peek(rows, ROW * row + END) <= due
            if is_inside or row == last:
                note(state, starts_from(network, state, row, direction, start))
            if is_inside or row == earlier:
                note(state, ends_by(network, state, row, direction, end))
            if is_inside or row == last or row == earlier:  # noqa: SIM109
                note_presence(network, state, row)
        if not conclude(state, header, truth_of(order), crowd_at(state, earlier, direction)):
            return False
    return True


@helper
def _rule_out(network: Network, state: State, count: int, direction: int, first: int, due: int, guest: int) -> bool:
    """The member of row `guest` would overload the resource, along with those from row `first` on."""
    absence = presence_of(network, state, guest) ^ 1
    if is_true(state, absence):
        return True
    if not has_room(state, count):
        return False
    start = peek(state.rows, ROW * first + START)
    end = _window(state, count, first, due) + peek(state.rows, ROW * guest + TIME) - 1
    header = add_to(state, LISTED, 1)
    for row in range(first, count):
        if row == guest or peek(state.rows, ROW * row + END) <= due:
            note(state, starts_from(network, state, row, direction, start))
            note(state, ends_by(network, state, row, direction, end))
            if row != guest:
                note_presence(network, state, row)
    return conclude(state, header, truth_of(absence), crowd_at(state, guest, direction))
