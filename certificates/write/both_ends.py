"""Writes the proof `both-ends`, which is the log of that search under one fixed limit."""

from collections.abc import Iterator

from exactshop.certificates.check import both_ends
from exactshop.certificates.write.pieces import NotRefuted, Piece, Prover, TooLarge
from exactshop.instances.data import ProblemData
from exactshop.instances.reductions import FIRST_TWO_SHARE_AN_ORDER, LAST_TWO_SHARE_AN_ORDER

_REPLAY_RATIO = 6.0
"""On Taillard's instances from 20×10 to 500×20, it was 3 to 6."""
_MANY_JOBS = 15
_MAX_OPERATIONS = 20_000
"""Beyond this one node can take too long for the writer to give up in time."""


def is_long(data: ProblemData) -> bool:
    """Whether this tree is likely to be smaller than the other proofs."""
    return data.jobs > len(data.line) or data.jobs >= _MANY_JOBS


def _applies(data: ProblemData) -> bool:
    return both_ends.SCOPE.holds(data) and data.operations <= _MAX_OPERATIONS and 2 * data.span < both_ends.MAX_SPAN


def _refute(data: ProblemData, limit: int | None) -> Iterator[Piece]:
    from exactshop.exact.non_permutation.subtree import SubtreeSearch, budget, lay_out

    assert limit is not None
    yield [int(FIRST_TWO_SHARE_AN_ORDER.holds(data)), int(LAST_TWO_SHARE_AN_ORDER.holds(data))]
    search = SubtreeSearch(lay_out(data), logs=True)
    while search.waiting:
        _, found = search.expand(limit, 1 + budget(data))
        if found:
            raise NotRefuted
        if search.waiting > both_ends.MAX_WAITING // 2:  # one call adds far less than the other half
            raise TooLarge
        yield search.take_log()


PROVER = Prover(both_ends.NAME, _applies, _refute, _REPLAY_RATIO)
