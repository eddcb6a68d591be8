"""Chooses the tree that refutes a limit, and writes that over pairs."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from exactshop.certificates.check import orders, relaxation
from exactshop.certificates.check.numbers import ROOM
from exactshop.certificates.write.pieces import NotRefuted, Piece
from exactshop.graphs.delays import MAX_JOBS, delay_matrix
from exactshop.instances.data import Integers, ProblemData
from exactshop.instances.features import Feature
from exactshop.instances.reductions import TOUR
from exactshop.instances.scope import Scope

_PACKED = 32
_JOB_ORDERS = Scope(
    requires={Feature.FLOW_LINE, Feature.PERMUTATION, Feature.MAKESPAN},
    supports={Feature.ZERO_TIMES},
    ignores={Feature.NO_WAIT},
)


def method_for(data: ProblemData) -> int | None:
    """`data` has the makespan or the maximum lateness as its objective."""
    from exactshop.exact.disjunctive.shop import fits

    if data.is_open or data.options is not None:
        return None
    if data.factories > 1:
        return relaxation.PACKINGS if not data.has_skips and data.jobs <= _PACKED and data.horizon < 2**31 - 1 else None
    if TOUR.holds(data) and data.jobs <= MAX_JOBS and data.horizon * (data.jobs + 2) < 2**60:
        return relaxation.TOURS
    if _JOB_ORDERS.holds(data):
        return relaxation.SEQUENCES if data.jobs * (data.jobs + 8 * data.machines) < ROOM else None
    return relaxation.ORDERS if fits(data) and (data.machines <= 100 or not data.has_workers) else None


def refute(data: ProblemData, limit: int) -> Iterator[Piece]:
    """The proof that no longest path, with the due dates counted back from the latest, is below the limit."""
    method = method_for(data)
    if method is None:
        raise NotRefuted
    yield [method]
    if method == relaxation.TOURS:
        from exactshop.certificates.write.tours import refute_tours

        yield from refute_tours(delay_matrix(data), limit)
    elif method == relaxation.ORDERS:
        yield from _refute_orders(data, limit)
    elif method == relaxation.PACKINGS:
        from exactshop.certificates.write.sequences import refute_packings

        yield from refute_packings(data.matrix, data.factories, limit)
    else:
        from exactshop.certificates.write.sequences import refute_sequences

        yield from refute_sequences(data.matrix, limit)


def _refute_orders(data: ProblemData, limit: int) -> Iterator[Piece]:
    """The search's own log. Where machines share an order, each assignment that survives gets a tree of job orders."""
    from exactshop.exact.disjunctive import shop, subtree

    laid, survivors = shop.lay_out(data), list[Integers]()
    plain = _JOB_ORDERS.holds(dataclasses.replace(data, worker_time=None))
    handover = subtree.Handover(0, survivors.append) if plain else None
    search = subtree.SubtreeSearch(laid, handover, shaves=not data.has_workers, logs=True)
    while search.waiting:
        _, found = search.expand(limit - laid.offset, subtree.BUDGET)
        if found or search.room >= orders.most_waiting(data.operations, data.machines):
            raise NotRefuted
        steps = search.take_log()
        pairs, sided = steps[:, 0] == orders.ORDER, ~np.isin(steps[:, 0], (orders.ORDER, orders.WORKER))
        steps[pairs, 1:] = laid.original[steps[pairs, 1:]]
        steps[sided, 1] = 2 * laid.original[steps[sided, 1] // 2] + steps[sided, 1] % 2
        yield steps.ravel()
        if survivors:
            yield [orders.HANDOVER, 0, 0]
            yield from refute(data.with_workers(survivors.pop()), limit)
