"""Writes the proof `clauses`: the learning search records its steps, and those that the refutation needs are kept."""

import pickle
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, TYPE_CHECKING

import numpy as np

from exactshop.certificates.check.clauses import derivations, machines, model
from exactshop.certificates.check.numbers import ROOM
from exactshop.certificates.write.pieces import NotRefuted, Piece, Prover, TooLarge
from exactshop.exact.learning import sizing
from exactshop.instances.data import ProblemData
from exactshop.instances.features import SHOP_RULES

if TYPE_CHECKING:
    from exactshop.certificates.write.derivations import Derivations
    from exactshop.exact.learning.network import Network

_NO_LIMIT = 2**62
_BUDGET = 60_000
"""The work of one part of the record: about ten milliseconds."""
_MAX_STEPS = 60_000_000
"""Until the search ends, the record waits in a temporary file, at about 25 bytes for each step."""
_REPLAY_RATIO = 0.7
"""It was 0.45 to 0.5 on ta05, VFR10_15_1 and VFR10_15_5."""
_FEW_PAIRS = 200
"""A tree of so few pairs is written sooner than the learning search is compiled."""
_NARROW_LINE = 3


def beats_trees(data: ProblemData) -> bool:
    """Whether it is likelier to succeed than the trees of the proof `relaxation`, which leave the rules out."""
    is_narrow = 0 < len(data.line) <= _NARROW_LINE and not data.features & SHOP_RULES
    return not is_narrow and sizing.pairs(data) > _FEW_PAIRS


def _applies(data: ProblemData) -> bool:
    options = data.operations if data.options is None else len(data.options.machine)
    if data.worker_time is not None:
        options = data.worker_time.size
        if not all(map(len, data.on_machine)):  # the search staffs idle machines too, which the proof cannot say
            return False
    return sizing.SCOPE.holds(data) and derivations.SCOPE.holds(data) and options <= machines.MAX_OPTIONS


def _refute(data: ProblemData, limit: int | None) -> Iterator[Piece]:
    from exactshop.certificates.write.derivations import arcs_of, chosen_order
    from exactshop.exact.learning import network as tables
    from exactshop.exact.learning import shop, symmetry

    network = shop.lay_out(data)
    edges = len(network.edges) // tables.EDGE
    if edges > model.MAX_ARCS // 2:
        raise TooLarge
    given = len(symmetry.clauses(data))
    with tempfile.TemporaryFile() as file:
        places, names, steps = [], given, 0
        for part in _search(data, network, limit):
            places.append(file.tell())
            pickle.dump(part, file)
            names += int(part.is_clause.sum())
            steps += len(part.rule)
            if steps > _MAX_STEPS:
                raise TooLarge
            yield []

        is_needed, is_used, literals = np.arange(names) < given, np.zeros(edges, np.bool_), 0
        for part in _parts(file, places[::-1]):
            part.mark_premises(is_needed)
            kept = part.trimmed(is_needed)
            is_used[kept.edges()] = True
            literals += len(kept.assumed)
            yield []
        if literals > ROOM - 2 * model.MAX_PAIRS - machines.MAX_OPTIONS:
            raise TooLarge

        arcs, arc_of_used = np.unique(arcs_of(network, is_used), axis=0, return_inverse=True)
        arc_numbers = np.zeros(edges, np.int64)
        arc_numbers[is_used] = arc_of_used.ravel()
        clause_numbers = np.cumsum(is_needed) - 1
        yield [chosen_order(network) if data.is_open else 2 * network.nodes, len(arcs)]
        yield arcs.ravel()
        for part in _parts(file, places):
            kept = part.trimmed(is_needed)
            # What a derivation shows about the root holds only in later blocks.
            cuts = sorted({0, *(np.flatnonzero(~kept.is_clause) + 1).tolist(), len(kept.name)})
            for begin, end in pairwise(cuts):
                yield kept.between(begin, end).numbers(len(network.root), arc_numbers, clause_numbers)
        yield [0]


def _search(data: ProblemData, network: "Network", limit: int | None) -> Iterator["Derivations"]:
    from exactshop.certificates.write.derivations import from_record
    from exactshop.exact.learning.solver import Solver, Team

    search = Solver(Team(data, network, 1), recorded_cells=derivations.MAX_BLOCK)
    while search.waiting:
        _, found = search.expand(_NO_LIMIT if limit is None else limit, _BUDGET)
        if found is not None:
            raise NotRefuted
        if (record := search.take_record()) is None:
            raise TooLarge
        yield from_record(*record)


def _parts(file: IO[bytes], places: list[int]) -> Iterator["Derivations"]:
    for place in places:
        file.seek(place)
        yield pickle.load(file)


PROVER = Prover(derivations.NAME, _applies, _refute, _REPLAY_RATIO, proves_infeasibility=True)
