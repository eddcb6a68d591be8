"""Turns the dual values that a search has found into the proofs `ends`, `positions` and `pairs`."""

import numpy as np

from exactshop.bounds import positions
from exactshop.bounds.ends.duals import PricedDuals
from exactshop.bounds.pairs import duals as pairs
from exactshop.bounds.pairs.arcs import arcs_of
from exactshop.certificates.check.ends import NAME as ENDS
from exactshop.certificates.check.numbers import ceil_div
from exactshop.certificates.check.pairs import NAME as PAIRS
from exactshop.certificates.check.positions import NAME as POSITIONS
from exactshop.certificates.write.pieces import DualWitness, Piece


def of_ends(priced: PricedDuals, factories: int) -> DualWitness:
    duals = priced.duals

    def numbers(limit: int) -> list[Piece]:
        """The stated costs are as low as the limit allows, which shortens the checker's search."""
        last = duals.counts[-1]
        first = min(duals.fewest_jobs(factories), last)
        share = ceil_div(int(duals.values.sum()), factories)
        pieces: list[Piece] = [[last, first], duals.values]
        for count, weights, (opening, closing) in zip(duals.counts, duals.weights, priced.cheapest, strict=True):
            if count >= first:
                spare = share + opening + closing - (limit - 1) * int(weights.sum()) - 1
                pieces += [weights, [opening - (spare - spare // 2), closing - spare // 2]]
        return pieces

    return DualWitness(priced.bound, ENDS, numbers)


def of_positions(duals: positions.Duals, bound: int) -> DualWitness:
    """`bound` is that of the dual values, in the data's units."""
    from_machine_before = duals.units - duals.from_before
    pieces: list[Piece] = [[positions.UNITS], duals.from_before.ravel(), from_machine_before.ravel(), duals.values]
    return DualWitness(bound, POSITIONS, lambda limit: pieces)


def of_pairs(duals: pairs.Duals, bound: int) -> DualWitness:
    """`bound` is that of the dual values or of a search with them, which the checker repeats."""

    def numbers(limit: int) -> list[Piece]:
        arcs = np.array(arcs_of(duals.leaving.shape[1]), np.int64)
        return [[pairs.UNITS, len(arcs)], arcs.T.ravel(), duals.units.ravel(), duals.values]

    return DualWitness(bound, PAIRS, numbers)
