"""The rules for a choice of machines: an operation has exactly one, and a pair is ordered only on a shared one."""

from exactshop.exact.learning.network import (
    COUNT,
    FIRST_MEMBER,
    LANES,
    NODE,
    ONE_PRESENCE,
    OTHER_PRESENCE,
    PRESENCE,
    TIME,
    Network,
)
from exactshop.exact.learning.rows import conclude, has_room, note
from exactshop.exact.learning.state import (
    LISTED,
    State,
    add_to,
    first_lane,
    is_absent,
    is_present,
    is_true,
    literal_of,
    of_edge,
    of_member,
    of_resource,
    truth_of,
)
from exactshop.exact.learning.tags import CHOICE, CLASH, tag_of
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.signed_lanes import WIDTH, add, below, fill, load
from exactshop.kernels.simd import first, peek


@helper
def is_choice(network: Network, variable: int) -> bool:
    return bool(peek(network.siblings, (variable | 1) - 2 * network.nodes) > 0)


@kernel
def keep_one_choice(network: Network, state: State, variable: int) -> bool:
    """A machine that is chosen rules out the others, and the last that is left is chosen. False at a conflict."""
    row = (variable & ~1) - 2 * network.nodes
    begin, end = (
        2 * (network.nodes + peek(network.siblings, row)),
        2 * (network.nodes + peek(network.siblings, row + 1)),
    )
    if not has_room(state, end - begin):
        return False
    tag = tag_of(CHOICE, peek(network.pair_nodes, row))
    if variable & 1 == 0:
        header = add_to(state, LISTED, 1)
        note(state, truth_of(variable))
        for other in range(begin, end, 2):
            if other != variable and not conclude(state, header, truth_of(other + 1), tag):
                return False
        return True
    left, last = 0, variable ^ 1
    for other in range(begin, end, 2):
        if not is_true(state, other + 1):
            left, last = left + 1, other
    if left > 1 or is_true(state, last):
        return True
    header = add_to(state, LISTED, 1)
    for other in range(begin, end, 2):
        if other != last:
            note(state, truth_of(other + 1))
    return conclude(state, header, truth_of(last), tag)


@helper
def needs_deciding(network: Network, state: State, variable: int) -> bool:
    """Whether a Boolean is a choice, or else orders two that are present."""
    for index in range(peek(network.switched_begin, variable), peek(network.switched_begin, variable + 1)):
        edge = peek(network.switched, index)
        if is_true(state, of_edge(network, edge, ONE_PRESENCE)) and is_true(
            state, of_edge(network, edge, OTHER_PRESENCE)
        ):
            return True
    return is_choice(network, variable)


@kernel
def rule_out_clashes(network: Network, state: State, resource: int) -> bool:
    """A member that may yet be present is absent if it can come neither before nor after one that is present."""
    first_member = of_resource(network, resource, FIRST_MEMBER)
    ahead, behind = first_lane(network, resource, 0), first_lane(network, resource, 1)
    for host in range(first_member, first_member + of_resource(network, resource, COUNT)):
        if not is_present(network, state, host):
            continue
        node, time = of_member(network, host, NODE), of_member(network, host, TIME)
        end, latest_start = peek(state.bounds, 2 * node) + time, -peek(state.bounds, 2 * node + 1)
        for lane in range(0, of_resource(network, resource, LANES), WIDTH):
            times = load(network.lane_time, ahead + lane)
            ends_too_late = below(fill(latest_start), add(load(state.starts, ahead + lane), times))
            starts_too_soon = below(fill(-end), add(load(state.starts, behind + lane), times))
            clashes = ends_too_late & starts_too_soon
            while clashes:
                guest = first_member + lane + first(clashes)
                clashes &= clashes - 1
                if is_present(network, state, guest) or is_absent(network, state, guest):
                    continue
                if not has_room(state, 0):
                    return False
                header, own = add_to(state, LISTED, 1), of_member(network, guest, NODE)
                note(state, truth_of(of_member(network, host, PRESENCE)))
                note(state, literal_of(2 * node, end - time))
                note(state, literal_of(2 * own + 1, 1 - end))
                note(state, literal_of(2 * node + 1, -latest_start))
                note(state, literal_of(2 * own, latest_start + 1 - of_member(network, guest, TIME)))
                if not conclude(state, header, truth_of(of_member(network, guest, PRESENCE) ^ 1), tag_of(CLASH, host)):
                    return False
    return True
