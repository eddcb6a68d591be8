"""The numbers of a proof, read a piece at a time."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_PIECE = 2**17
"""Bytes read at one time."""
_LONGEST = 60
"""Characters in a number."""
_LONGEST_IN_64_BITS = 18
ROOM = 40_000_000
"""About how many numbers a file can make the checker hold."""
_NO_NUMBER = "the proof holds something that is no number"


class Invalid(Exception):
    """The certificate does not prove what it claims."""


class OutOfTime(Exception):
    pass


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


def ceil_div(numerator: int, denominator: int) -> int:
    """The quotient, rounded up."""
    return -(-numerator // denominator)


class Numbers:
    def __init__(self, read: Callable[[int], bytes], deadline: float, processes: int = 1) -> None:
        self.processes = processes
        """How many may check batches at one time."""
        self._pieces = _pieces(read)
        self._piece: NDArray[Any] = np.zeros(0, np.int64)
        self._taken = 0
        """How many of that piece."""
        self._deadline = deadline

    def check_deadline(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def _has_more(self) -> bool:
        self.check_deadline()
        while self._taken == len(self._piece):
            piece = next(self._pieces, None)
            if piece is None:
                return False
            self._piece, self._taken = piece, 0
        return True

    def take(self) -> int:
        require(self._has_more(), "the proof ends too soon")
        self._taken += 1
        return int(self._piece[self._taken - 1])

    def index(self, count: int, what: str) -> int:
        """The next number, which must be one of 0 to count - 1."""
        number = self.take()
        if not 0 <= number < count:
            raise Invalid(f"there is no {what} {number}")
        return number

    def array(self, count: int, low: int, high: int, what: str) -> Integers:
        """The next `count` numbers, each from `low` to `high`. The caller chooses those so that nothing overflows."""
        require(0 <= count <= ROOM, f"the proof has a list of {count} numbers")
        parts = [np.zeros(0, np.int64)]
        while count:
            require(self._has_more(), "the proof ends too soon")
            part = self._piece[self._taken : self._taken + count]
            for extreme in (int(part.min()), int(part.max())):
                if not low <= extreme <= high:
                    raise Invalid(f"there is no {what} {extreme}")
            parts.append(part.astype(np.int64, copy=False))
            self._taken += len(part)
            count -= len(part)
        return np.concatenate(parts)

    def finish(self) -> None:
        require(not self._has_more(), "the proof goes on after its end")


def _pieces(read: Callable[[int], bytes]) -> Iterator[NDArray[Any]]:
    rest = b""  # the digits at the end of a piece, which the next may continue
    while piece := read(_PIECE):
        require(not piece.translate(None, b"0123456789- \n"), _NO_NUMBER)
        text = rest + piece
        end = max(text.rfind(b" "), text.rfind(b"\n")) + 1
        rest = text[end:]
        require(len(rest) <= _LONGEST, "the proof holds a number that is too long")
        numbers = _parse(text[:end])
        require(len(numbers) or len(piece) < _PIECE, "the proof holds a long stretch without a number")
        yield numbers
    require(not rest, "the proof does not end with a line end")


def _parse(text: bytes) -> NDArray[Any]:
    """The numbers of a text that ends with a space. They are Python's integers if one might not fit in 64 bits."""
    characters = np.frombuffer(b" " + text, np.uint8)
    is_space = characters <= ord(" ")
    signs = np.flatnonzero(characters == ord("-"))
    require(is_space[signs - 1].all() and (characters[signs + 1] >= ord("0")).all(), _NO_NUMBER)
    longest = int(np.diff(np.flatnonzero(is_space)).max(initial=1)) - 1
    require(longest <= _LONGEST, "the proof holds a number that is too long")
    if longest == 0:
        return np.zeros(0, np.int64)
    if longest > _LONGEST_IN_64_BITS:
        return np.array([int(word) for word in text.split()], object)
    return np.fromstring(text, np.int64, sep=" ")
