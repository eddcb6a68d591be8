"""The numbers of a proof as decimal text."""

import numpy as np

from exactshop.certificates.write.pieces import Piece

_FEW = 200
"""Python spells fewer numbers than this sooner than NumPy does."""


def spelt(piece: Piece) -> bytes:
    """Each number, followed by a space."""
    if isinstance(piece, list) or len(piece) < _FEW:
        return "".join([f"{number} " for number in piece]).encode()
    rest = np.abs(piece)
    digits = len(str(rest.max()))
    rest = rest.astype(np.min_scalar_type(rest.max()))
    characters = np.zeros((len(piece), 1 + digits + 1), np.uint8)  # a sign, the digits and a space; 0 for nothing
    characters[piece < 0, 0] = ord("-")
    characters[:, -1] = ord(" ")
    for column in range(digits, 0, -1):
        is_written = True if column == digits else rest > 0
        rest, digit = np.divmod(rest, 10)
        characters[:, column] = (digit + ord("0")) * is_written
    return characters.tobytes().replace(b"\0", b"")
