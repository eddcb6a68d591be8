"""Chooses the tree that refutes a limit, and writes those over job orders, packings and pairs."""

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
        yield from _refute_packings(data.matrix, data.factories, limit)
    else:
        yield from _refute_sequences(data.matrix, limit)


def _refute_sequences(matrix: Integers, limit: int) -> Iterator[Piece]:
    from exactshop.exact.permutation.listing import list_ends

    for ends in list_ends(matrix, limit):
        if ends is None:
            raise NotRefuted
        yield ends


def _refute_packings(matrix: Integers, factories: int, limit: int) -> Iterator[Piece]:
    """As the checker walks it. Each set is searched once to see if it fits, and again to write its tree if not."""
    from exactshop.exact.permutation.packing import Sets

    jobs, tester = np.argsort(-matrix.sum(axis=1), kind="stable").tolist(), Sets(matrix)
    steps: dict[int, int] = {}
    misfits = 0

    def place(depth: int, sets: list[int]) -> Iterator[Piece]:
        nonlocal misfits
        for factory in range(min(sum(map(bool, sets)) + 1, factories)):
            members = sets[factory] | 1 << jobs[depth]
            if members not in steps:
                smaller = (steps.get(members ^ 1 << job, 0) for job in jobs[:depth] if members >> job & 1)
                steps[members] = next(filter(None, smaller), 0)
                if not steps[members] and not (yield from tester.fits(members, limit)):
                    steps[members], misfits = 2 + misfits, misfits + 1
                    yield [1]
                    yield from _refute_sequences(matrix[[job for job in sorted(jobs) if members >> job & 1]], limit)
                    continue
            yield [steps[members]]
            if not steps[members]:
                if depth + 1 == len(jobs):
                    raise NotRefuted
                yield from place(depth + 1, [*sets[:factory], members, *sets[factory + 1 :]])

    return place(0, [0] * factories)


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
