"""The first line of a certificate: a JSON object with its problem, its claims and its schedule."""

import gzip
import zlib
from pathlib import Path
from typing import Any

from exactshop.instances.errors import InputError
from exactshop.instances.formats import files

VERSION = 1
KIND = "exactshop certificate"
_LONGEST = 160 * 2**20
"""Bytes, which hold the schedule of the largest instance."""


class NewerFormat(InputError):
    pass


def read_header(stream: gzip.GzipFile) -> dict[str, Any]:
    """It may raise whatever gzip does."""
    line = stream.readline(_LONGEST)
    if not line.endswith(b"\n") or not line.startswith(b"{") or line.count(b"{") + line.count(b"[") > 1_000_100:
        raise InputError("the file does not begin as a certificate does")
    header = files.parse_json(line.decode("utf-8", "replace"))
    if header.get("kind") != KIND or "format" not in header:
        raise InputError("the file is no exactshop certificate")
    try:
        files.check_version(header, VERSION)
    except InputError as error:
        raise (NewerFormat(error.cause) if "upgrade" in error.cause else error) from None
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
            return read_header(stream)
    except (OSError, EOFError, zlib.error):
        raise InputError("the file is no certificate, or is damaged", path) from None
    except InputError as error:
        error.file = path
        raise
