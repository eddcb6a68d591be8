"""Finds an instance by name or path, reads it in whatever format it has, and writes ours."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from exactshop.instances import taillard
from exactshop.instances.errors import InputError, choose, quote, suggest
from exactshop.instances.formats import files, json_instance, text
from exactshop.instances.formats.lines import Block, split_instances
from exactshop.instances.problem import Problem
from exactshop.instances.variants import OBJECTIVES, SHOPS


def read(
    instance: str | os.PathLike[str],
    *,
    problem: str | None = None,
    objective: str | None = None,
    alpha: Any = None,
    factories: int | None = None,
    layout: str | None = None,
) -> Problem:
    """Read a file, `FILE#NAME` or `FILE#3` from a file of several, or a built-in name such as `ta011`.

    The format is recognised from the content. The other arguments are the command line's flags of the same names, and
    take the place of what the file says.
    """
    if not isinstance(instance, str | os.PathLike):
        raise InputError(f"an instance is a Problem, a path or a built-in name, not {quote(instance)}")
    source = os.fspath(instance)
    shop = None if problem is None else choose(problem, SHOPS, "problem")
    objective = None if objective is None else choose(objective, OBJECTIVES, "objective")
    layout = None if layout is None else choose(layout, ("jobs", "machines"), "layout")
    path, member = _locate(source)
    content = None
    arguments: dict[str, Any]
    try:
        if path is None:
            built_in = taillard.find(source)
            assert built_in is not None
            arguments, read_as = taillard.arguments(built_in) | {"name": source.lower()}, "built-in"
        else:
            content = files.read_text(path)
            arguments, read_as = _parse(content, path, member, layout, shop)
        if objective is not None and objective != arguments.get("objective"):
            arguments.pop("alpha", None)
        if factories is not None and arguments.get("shop") == "permutation":
            del arguments["shop"]
        flags = {"shop": shop, "objective": objective, "alpha": alpha, "factories": factories}
        found = Problem(**arguments | {key: value for key, value in flags.items() if value is not None})
    except InputError as error:
        line = error.line or (_json_line(content, error.cause) if content else None)
        raise InputError(error.cause, path or source, line) from None
    found.__dict__["read_as"] = read_as
    return found


def read_all(source: str, **flags: Any) -> Iterator[tuple[str, str, Problem | InputError]]:
    """Each instance of a file of several, or the one that `source` names: its name, source, and problem or error."""
    sources, names = [source], [source if taillard.find(source) else Path(source).stem]
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        path, member = _locate(source)
        content = "" if path in (None, "-") or member is not None else files.read_text(source)
        if not _is_json(content) and len(blocks := split_instances(content)) > 1:
            names = [f"{names[0]}#{block.name or number}" for number, block in enumerate(blocks, 1)]
            sources = [f"{source}#{number}" for number in range(1, len(blocks) + 1)]
    for name, each in zip(names, sources, strict=True):
        try:
            problem = read(each, **flags)
        except InputError as error:
            yield name, each, error
        else:
            yield name if problem.read_as == "JSON" else problem.name, each, problem


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save a problem in exactshop's JSON format, atomically."""
    files.write_text(path, json_instance.render(problem))


def _locate(source: str) -> tuple[str | None, str | None]:
    """The file and the member of it that `source` names; no file for a built-in. A file wins over a built-in name."""
    if source == "-" or os.path.isfile(source):  # noqa: PTH113 (Path raises on a name that is too long)
        return source, None
    if taillard.find(source):
        return None, None
    path, mark, member = source.rpartition("#")
    if mark and (path == "-" or os.path.exists(path)):  # noqa: PTH110
        return path, member
    if re.fullmatch(r"tai?[-_]?\d+(_\d+)?", source.lower()):
        raise InputError(f"no such file or built-in instance; the built-in ones are {taillard.NAMES}", source)
    return source, None


def _is_json(content: str) -> bool:
    return content.lstrip().startswith(("{", "["))


def _parse(
    content: str, path: str, member: str | None, layout: str | None, shop: str | None
) -> tuple[dict[str, Any], str]:
    stem = "stdin" if path == "-" else Path(path).stem
    if _is_json(content):
        arguments = {"name": stem} | json_instance.parse(content)
        _select([Block(str(arguments["name"]), [])], member, path)
        return arguments, "JSON"
    blocks = split_instances(content)
    index = _select(blocks, member, path)
    arguments, read_as = text.parse(blocks[index].lines, layout, shop)
    return arguments | {"name": f"{stem}#{blocks[index].name or index + 1}" if len(blocks) > 1 else stem}, read_as


def _select(blocks: list[Block], member: str | None, path: str) -> int:
    if member is None:
        if len(blocks) > 1:
            example = f"{path}#{blocks[0].name or 1}"
            raise InputError(f"the file holds {len(blocks)} instances: choose one by name or number, as in {example}")
        return 0
    names = [block.name or "" for block in blocks]
    for spelt in (str, str.lower):  # car1i0 and car1I0 differ, so letter case is ignored only where it decides nothing
        matches = [index for index, name in enumerate(names) if name and spelt(name) == spelt(member)]
        if len(matches) > 1:
            raise InputError(f"{len(matches)} instances are called {quote(member)}: choose one by its number")
        if matches:
            return matches[0]
    if re.fullmatch(r"[0-9]{1,9}", member) and 1 <= int(member) <= len(blocks):
        return int(member) - 1
    raise InputError(
        f"there is no instance {quote(member)}{suggest(member, names)}; the file holds {len(blocks)}, numbered from 1"
    )


def _json_line(content: str, cause: str) -> int | None:
    """Problem's messages start with the place, such as `times[2][1]`; find that place in a JSON file."""
    place = re.match(r"(\w+)((?:\[\d+\])*) ", cause)
    if place is None or not _is_json(content):
        return None
    try:
        return json_instance.line_of(content, place[1], [int(index) for index in re.findall(r"\d+", place[2])])
    except (ValueError, IndexError, RecursionError):  # the file is no valid JSON object
        return None
