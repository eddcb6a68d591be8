"""What all the writers of proofs share."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactshop.instances.data import Integers, ProblemData

Piece = list[int] | Integers
"""Some numbers of a proof, or none. It took a small part of a second, so that the writer can give up in time."""


class NotRefuted(Exception):
    """The search, which may be that of a relaxation, has found a schedule below the limit."""


class TooLarge(Exception):
    """The proof would need more memory than a writer or the checker may take."""


class Prover(NamedTuple):
    """One way to write the proof of a bound."""

    proof: str
    """Its name in the header."""
    applies: Callable[[ProblemData], bool]
    refute: Callable[[ProblemData, int | None], Iterator[Piece]]
    """The proof that no schedule has a value below the limit, in the data's units; or with None, that there is none.

    It may raise NotRefuted or TooLarge.
    """
    replay_ratio: float
    """Replaying a proof takes up to about this many times as long as writing it."""
    proves_infeasibility: bool = False
    """Only then may the limit be None."""


class DualWitness(NamedTuple):
    """Dual values that a search has found, kept so that the certificate need not find them again."""

    bound: int
    """In the data's units."""
    proof: str
    """Its name in the header."""
    numbers: Callable[[int], list[Piece]]
    """The proof of any limit up to the bound."""
