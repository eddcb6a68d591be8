"""The first line of a certificate: a JSON object with its problem, its claims and its schedule."""

import gzip
import zlib
from pathlib import Path
from typing import Any

from exactshop.instances.errors import InputError
from exactshop.instances.io import files
from exactshop.instances.validation import MAX_OPERATIONS

VERSION = 2
FIRST_VERSION_WITH_NAMED_PROOFS = 2
KIND = "exactshop certificate"
_OPENING = 2**16
"""Bytes of the line that may hold other things than the schedule."""
_BYTES_PER_OPERATION = 200
"""Bytes for each operation of the schedule."""
_VALUES_PER_OPERATION = 9
"""Opening brackets and commas for each operation of the schedule."""


def read_header(stream: gzip.GzipFile, operations: int) -> dict[str, Any]:
    """It may raise whatever gzip does."""
    line = stream.readline(_OPENING + _BYTES_PER_OPERATION * operations)
    if (
        not line.endswith(b"\n")
        or not line.startswith(b"{")
        or sum(map(line.count, b"{[,")) > _OPENING + _VALUES_PER_OPERATION * operations
    ):
        raise InputError("the file does not begin as a certificate of this instance does")
    header = files.parse_json(line.decode("utf-8", "replace"))
    if header.get("kind") != KIND or "format" not in header:
        raise InputError("the file is no exactshop certificate")
    files.check_version(header, VERSION)
    return dict(header)


def is_compressed(path: str) -> bool:
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as stream:
            return stream.read(2) == b"\x1f\x8b"
    except (OSError, ValueError):
        return False


def header_of(path: str) -> dict[str, Any]:
    try:
        with gzip.GzipFile(path) as stream:
            return read_header(stream, MAX_OPERATIONS)
    except (OSError, EOFError, zlib.error):
        raise InputError("the file is no certificate, or is damaged", path) from None
    except InputError as error:
        error.file = path
        raise
