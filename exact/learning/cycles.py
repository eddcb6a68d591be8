"""Finds cycles of positive weight, round which bounds would rise in small steps until a domain is empty.

A link says that target >= source + weight, under conditions. It is an edge, or the setup between two neighbours, whose
reason is a list with one bound in it. Each event knows the origin and the length of the chain of links that led to it.
"""

from exactshop.exact.learning.network import SOURCE, Network
from exactshop.exact.learning.state import (
    BY_EDGE,
    CHAIN_CELLS,
    EVENT,
    EVENTS,
    FAILED_VARIABLE,
    PREVIOUS,
    REASON,
    STAMP,
    State,
    add_to,
    fail,
    index_of,
    kind_of,
    list_size,
    of_edge,
    raise_bound,
    variable_of,
    write_conditions,
)
from exactshop.exact.learning.tags import CYCLE, tag_of
from exactshop.kernels.jit import helper, kernel
from exactshop.kernels.simd import peek, poke


@helper
def push(network: Network, state: State, target: int, reach: int, link: int, origin: int, hops: int) -> bool:
    """Raise a bound by a link. A chain that comes back to a variable has gone round a cycle, which is a conflict."""
    if target == origin or hops > network.nodes:
        _write_cycle(network, state, target, link)
        return False
    return raise_bound(state, target, reach, link, origin, hops)


@kernel
def _write_cycle(network: Network, state: State, variable: int, link: int) -> None:
    """The conflict is the conditions of the chain's links, back to the first variable that it meets twice."""
    stamp, position, size = add_to(state, STAMP, 1), peek(state.counters, EVENTS), 0
    poke(state.counters, CHAIN_CELLS, 0)
    while True:
        poke(state.chain, add_to(state, CHAIN_CELLS, 1), variable)
        poke(state.chain, add_to(state, CHAIN_CELLS, 1), link)
        poke(state.stamps, variable, stamp)
        variable, size = _write_link(network, state, link, size)
        if peek(state.stamps, variable) == stamp:
            break
        event = peek(state.latest, variable)
        while event >= position:
            event = peek(state.trail, EVENT * event + PREVIOUS)
        position, link = event, peek(state.trail, EVENT * event + REASON)
    poke(state.counters, FAILED_VARIABLE, variable)
    fail(state, size, tag_of(CYCLE, 0))


@helper
def _write_link(network: Network, state: State, link: int, size: int) -> tuple[int, int]:
    """Append the link's conditions to `literals`. Returns its source, and their new number."""
    index, source = index_of(link), -1
    if kind_of(link) == BY_EDGE:
        return of_edge(network, index, SOURCE), write_conditions(network, state, index, -1, size)
    for cell in range(index + 1, index + 1 + list_size(state, index)):
        literal = peek(state.lists, cell)
        if variable_of(literal) < 2 * network.nodes:
            source = variable_of(literal)
        else:
            poke(state.literals, size, literal)
            size += 1
    return source, size
