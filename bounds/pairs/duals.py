"""What flows and dual values prove about the total completion time of a permutation, in exact integers.

Let C[k, i] be when the job at position k leaves machine i. If job a is at position k − 1 and job b at k, then for i ≤ l

    C[k, l] ≥ C[k − 1, i] + the largest, over t in i..l, of (a's times on i + 1..t) + (b's times on t..l),

and also C[k, l] ≥ C[k, l − 1] + b's time on l. These are the arcs of a network. Unlike those of `positions`, an arc
takes the longest way through its two jobs, whichever they are. Before the first position is a job that takes no time.

Send Q units along arcs to the last machine of every position. Q * Σ completion times is then at least the sum of
cost[k, a, b] = Σ units[k, arc] * length[arc, a, b] along the order. With any value u[j] for each job, that is at least

    Σ u + the cheapest walk of n jobs, where the step to b at position k costs cost[k, a, b] − u[b].

A walk may repeat jobs, so one pass over the positions finds the cheapest.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactshop.bounds.pairs.arcs import SAME_POSITION, arcs_of
from exactshop.instances.data import Integers
from exactshop.kernels.jit import kernel

Floats = NDArray[np.float64]

UNITS = 2**14
"""Q in the formula above."""
_SLICE = 4_000_000
_MAX_TOTAL = 2**60
"""Neither the costs of a walk nor its values add up to more."""
_NEVER = 2**62


class Network(NamedTuple):
    """The arcs into one position, in the order of their targets."""

    sources: Integers
    """By arc, the machine i."""
    targets: Integers
    """By arc, the machine l."""
    lengths: Integers
    """By arc, job a and job b. The last a is the job before the first position."""


class Duals(NamedTuple):
    """The numbers behind a bound. The tables have a row for each position, and one after the last."""

    bound: int
    values: Integers
    """u, by job."""
    leaving: Integers
    """By machine, the units that come from there at the position before."""
    to_go: Integers
    """By the job at the position before, the cheapest walk from this position on."""
    units: Integers
    """By arc. It has no row after the last position."""


def network_of(matrix: Integers) -> Generator[None, None, Network]:
    jobs, machines = matrix.shape
    arcs = arcs_of(machines)
    earlier = np.vstack([matrix, np.zeros(machines, np.int64)])
    lengths = np.empty((len(arcs), jobs + 1, jobs), np.int64)
    for arc, (source, target) in enumerate(arcs):
        if source == SAME_POSITION:
            lengths[arc] = matrix[:, target]
            continue
        lengths[arc] = 0
        for turn in range(source, target + 1):
            of_a, of_b = earlier[:, source + 1 : turn + 1].sum(axis=1), matrix[:, turn : target + 1].sum(axis=1)
            np.maximum(lengths[arc], of_a[:, None] + of_b, out=lengths[arc])
        if lengths.size > _SLICE // machines:
            yield
    sources, targets = np.array(arcs, np.int64).T.copy()
    return Network(sources, targets, lengths)


def route(network: Network, flows: Floats) -> Integers:
    """Whole units by position and arc. Those through a cell come by its arcs in the proportions of any `flows`."""
    shares = np.clip(np.nan_to_num(flows), 0, UNITS)
    units = np.zeros(flows.shape, np.int64)
    through = np.zeros((len(flows) + 1, network.targets[-1] + 1), np.int64)
    _route(network, np.rint(shares * UNITS).astype(np.int64), through, units)
    return units


@kernel
def _route(network: Network, shares: Integers, through: Integers, units: Integers) -> None:
    """Trace the units back from each position's last machine. A cell's first arc takes all that are left there."""
    positions, arcs = units.shape
    for position in range(positions - 1, -1, -1):
        through[position + 1, network.targets[-1]] += UNITS
        for arc in range(arcs - 1, -1, -1):
            source, target = network.sources[arc], network.targets[arc]
            others = 0
            earlier = arc - 1
            while earlier >= 0 and network.targets[earlier] == target:
                others += shares[position, earlier]
                earlier -= 1
            taken = through[position + 1, target]
            if others:
                total = others + shares[position, arc]
                taken = (taken * shares[position, arc] + total // 2) // total
            units[position, arc] = taken
            through[position + 1, target] -= taken
            if source == SAME_POSITION:
                through[position + 1, target - 1] += taken
            else:
                through[position, source] += taken


def exact_duals(network: Network, flows: Floats, values: Floats) -> Generator[None, None, Duals]:
    """The module's formula for any flows and values, which it makes whole. Yields every few milliseconds.

    There must be two jobs or more, and their number squared times the sum of times must be below 2^46.
    """
    jobs, machines = len(flows), network.targets[-1] + 1
    units = route(network, flows)
    most = _MAX_TOTAL / UNITS / jobs
    whole_values = (UNITS * np.clip(np.nan_to_num(values), -most, most)).astype(np.int64)
    leaving = np.zeros((jobs + 1, machines), np.int64)
    is_from_before = network.sources != SAME_POSITION
    np.add.at(leaving[:jobs].T, network.sources[is_from_before], units.T[is_from_before])
    to_go = np.zeros((jobs + 1, jobs + 1), np.int64)
    pace = 1 + _SLICE // network.lengths.size
    for position in range(jobs - 1, -1, -1):
        costs = np.einsum("r,rab->ab", units[position], network.lengths) + (to_go[position + 1, :jobs] - whole_values)
        np.fill_diagonal(costs[:jobs], _NEVER)
        to_go[position] = costs.min(axis=1)
        if position % pace == 0:
            yield
    total = int(to_go[0, jobs]) + int(whole_values.sum())
    return Duals(-(-total // UNITS), whole_values, leaving, to_go, units)
