"""Writes the certificate of the best bound that fits the size and the time."""

import gzip
import json
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import IO, Any, NamedTuple

from exactshop.certificates.check import relaxation
from exactshop.certificates.check.shop import fingerprint
from exactshop.certificates.write.pieces import DualWitness, NotRefuted, Piece, Prover, TooLarge
from exactshop.certificates.write.provers import provers_for
from exactshop.certificates.write.relaxation import Witnesses
from exactshop.certificates.write.text import spelt
from exactshop.instances.arithmetic import Number, exact, plain, spell
from exactshop.instances.data import ProblemData
from exactshop.instances.io.certificate_header import KIND, VERSION
from exactshop.instances.problem import Problem

NOT_COVERED, TOO_LARGE, NO_MEMORY, NO_TIME = "not covered", "too large", "no memory", "no time"
_FOR_WITNESSES = 0.2
"""Seconds that the search for witnesses gets even when the time is up."""
_SHARE_OF_LAST_PROVER, _SHARE_OF_OTHERS, _SHARE_OF_A_LOWER_BOUND = 0.9, 0.6, 0.4
"""The parts of the time left that one attempt may take, with its replay."""
_WITNESS_REPLAY_SHARE = 0.3
"""The part of the time left that attempts at a lower bound leave for replaying the search's dual values."""
_BUFFER = 2**16
"""Bytes that are gathered before they are compressed."""
_COMPRESSION = 1
"""The fastest level of gzip."""


class Draft(NamedTuple):
    """A whole certificate in a temporary file."""

    file: IO[bytes]
    lower_bound: Number | None
    replay_seconds: float = 0.0
    """An estimate."""
    obstacle: str | None = None
    """Why the attempt at the whole bound fell short."""


class _GivenUp(Exception):
    """Its argument is the obstacle."""


class Writer:
    """`claims` holds the problem's settings, the schedule and its value. `left` gives the seconds that remain.

    Those go on falling below zero when the time is up.
    """

    def __init__(
        self, problem: Problem, data: ProblemData, claims: dict[str, Any], size: int, left: Callable[[], float]
    ) -> None:
        self._problem = problem
        self._data = data
        self._size = size
        self._left = left
        self._header = {"kind": KIND, "format": VERSION, "sha256": fingerprint(problem)} | claims | {"format": VERSION}

    def drafts(self, target: int | None, witness: DualWitness | None = None) -> Iterator[Draft]:
        """Ever better certificates, up to the bound `target` in value units. The first is quick and sure.

        A target of None says that there is no schedule.
        """
        cutoff = min(self._left() / 2, self._left() - _FOR_WITNESSES)
        quick = Witnesses(self._problem, self._data, lambda: self._left() < cutoff)
        yield (draft := Draft(self._write(relaxation.NAME, quick.bound, [quick.numbers]), quick.bound))
        if quick.bound is None or (target is not None and quick.bound >= self._data.user_value(target)):
            return
        obstacles = []
        if witness is not None and target is not None and self._data.user_value(witness.bound) > quick.bound:
            try:
                yield (draft := self._of_witness(witness, min(witness.bound, target)))
                if witness.bound >= target:
                    return
            except _GivenUp as failure:
                obstacles.append(failure.args[0])
        provers = provers_for(self._problem, self._data, quick.trees)
        if target is None:
            provers = [prover for prover in provers if prover.proves_infeasibility]
        for prover in provers:
            share = _SHARE_OF_LAST_PROVER if prover is provers[-1] else _SHARE_OF_OTHERS
            try:
                yield self._attempt(prover, target, share * self._left())
                return
            except _GivenUp as failure:
                obstacles.append(failure.args[0])
        obstacle = next((each for each in obstacles if each != NOT_COVERED), NOT_COVERED)
        yield draft._replace(obstacle=obstacle)
        if provers and target is not None:
            for better in self._bisect(provers[0], draft, target):
                yield better._replace(obstacle=obstacle)

    def _of_witness(self, witness: DualWitness, limit: int) -> Draft:
        """It is written even when the time is up."""
        bound = self._data.user_value(limit)
        pieces = self._within_limits(witness.numbers(limit), -math.inf)
        return Draft(self._write(witness.proof, bound, pieces), bound, _WITNESS_REPLAY_SHARE * max(self._left(), 0))

    def _bisect(self, prover: Prover, best: Draft, out_of_reach: int) -> Iterator[Draft]:
        """The drafts of ever higher bounds, between the best so far and the one that is out of reach."""
        assert best.lower_bound is not None
        reached = math.floor(Fraction(best.lower_bound) / self._data.value_unit)
        while reached + 1 < out_of_reach and (spare := self._left() - best.replay_seconds) > 0:
            limit = (reached + out_of_reach) // 2
            try:
                yield (best := self._attempt(prover, limit, _SHARE_OF_A_LOWER_BOUND * spare))
                reached = limit
            except _GivenUp:
                out_of_reach = limit

    def _attempt(self, prover: Prover, limit: int | None, seconds: float) -> Draft:
        """A draft that can be written and replayed in these seconds."""
        bound = None if limit is None else self._data.user_value(limit)
        begun = self._left()
        pieces = self._within_limits(prover.refute(self._data, limit), begun - seconds / (1 + prover.replay_ratio))
        try:
            file = self._write(prover.proof, bound, pieces)
        except NotRefuted:
            raise _GivenUp(NOT_COVERED) from None
        except TooLarge:
            raise _GivenUp(NO_MEMORY) from None
        return Draft(file, bound, prover.replay_ratio * (begun - self._left()))

    def _within_limits(self, pieces: Iterable[Piece], least_left: float) -> Iterator[Piece]:
        size = 0
        for piece in pieces:
            size += len(piece)
            if size > self._size:
                raise _GivenUp(TOO_LARGE)
            if self._left() < least_left:
                raise _GivenUp(NO_TIME)
            yield piece

    def _write(self, proof: str, bound: Number | None, pieces: Iterable[Piece]) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
        header = self._header | {"proof": proof, "lower_bound": as_json(bound)}
        pending = bytearray(json.dumps(header).encode() + b"\n")
        try:
            with gzip.GzipFile(filename="", fileobj=file, mode="wb", compresslevel=_COMPRESSION, mtime=0) as stream:
                for piece in pieces:
                    pending += spelt(piece)
                    if len(pending) > _BUFFER:
                        stream.write(pending + b"\n")
                        pending.clear()
                stream.write(pending + b"\n")
        except BaseException:
            file.close()
            raise
        return file


def as_json(number: Number | None) -> int | float | str | None:
    """As text where a float would lose a digit."""
    if number is None:
        return None
    return plain(number) if exact(plain(number), "") == number else spell(number)
