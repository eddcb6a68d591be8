"""Writes an instance in a format that can hold it. Each file is read back first, so none says something else."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from exactshop.instances.errors import InputError, choose, quote, silently, warn
from exactshop.instances.formats import files, json_instance, recognising, text_writing
from exactshop.instances.formats.choices import Choices
from exactshop.instances.problem import Problem
from exactshop.instances.spreadsheets import cells, workbook, writing

FORMATS = ("json", "csv", "tsv", "xlsx", "orlib", "taillard")
_DATA = {
    "standard": "standard times",
    "routes": "routes",
    "times": "times",
    "machines": "machines without operations",
    "factories": "factories",
    "release": "release dates",
    "due": "due dates",
    "weights": "weights",
}
_NAMES = ("job_names", "machine_names", "worker_names")


def write(problem: Problem, path: str | os.PathLike[str], *, format: str = "json", by_operation: bool = False) -> None:
    """Save a problem, atomically.

    Args:
        format: json, csv, tsv, xlsx, orlib or taillard. The last two have no place for names, the shop or the
            objective, and a warning says what is left out.
        by_operation: in a sheet, one row per operation even where a matrix would do.

    Raises:
        InputError: the format cannot hold the problem's numbers.
    """
    files.write_bytes(path, render(problem, format, by_operation))


def render(problem: Problem, format: str, by_operation: bool = False) -> bytes:
    if not isinstance(problem, Problem):
        raise InputError(f"only a Problem can be written, not {quote(problem)}")
    format = choose(format, FORMATS, "format")
    if by_operation and format not in ("csv", "tsv", "xlsx"):
        raise InputError(f"--by-operation is for csv, tsv and xlsx, not {format}")
    if format == "json":
        return json_instance.render(problem).encode()
    lost, fair = "workers' times" if problem.workers else "routes", []
    for content in _attempts(problem, format, by_operation):
        if (copy := _read_back(content, problem)) is not None:
            lost = next((words for key, words in _DATA.items() if getattr(copy, key) != getattr(problem, key)), "")
            if not lost and not _left_out(problem, copy):
                return content
            fair += [] if lost else [(content, copy)]
    if not fair:
        raise InputError(f"the format {format} cannot hold this instance's {lost}: json holds everything")
    warn(f"the {format} file does not keep {'; '.join(_left_out(problem, fair[0][1]))}")
    return fair[0][0]


def _attempts(problem: Problem, format: str, by_operation: bool) -> Iterator[bytes]:
    if format == "orlib" or (format == "taillard" and not problem.workers):
        yield (text_writing.as_pairs if format == "orlib" else text_writing.as_taillard)(problem).encode()
    elif format != "taillard":
        is_matrix = not (by_operation or problem.workers) and all(list(r) == sorted(set(r)) for r in problem.routes)
        for form in [writing.as_matrix] * is_matrix + [writing.by_operation]:
            rows = _settings(problem, has_routes=form is writing.by_operation) + form(problem)
            if format == "xlsx":
                yield workbook.as_xlsx(rows)
            else:  # the mark tells Excel that names are in UTF-8
                text = cells.as_csv(rows, "," if format == "csv" else "\t")
                yield text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _settings(problem: Problem, has_routes: bool) -> list[list[Any]]:
    """The lines above a table, for what its numbers would not suggest."""
    suggested = "job" if has_routes and len(set(problem.routes)) > 1 else "flow" if problem.workers else "permutation"
    rows: list[list[Any]] = [["problem", problem.shop]] * (problem.shop != suggested or problem.standard is not None)
    rows += [["factories", problem.factories]] * (problem.shop == "distributed")
    rows += [["objective", problem.objective]] * (problem.objective != "makespan")
    return rows + [["alpha", problem.alpha]] * (problem.alpha is not None)


def _read_back(content: bytes, problem: Problem) -> Problem | None:
    """As a user would, who adds a flag only when asked for one."""
    for choices in (Choices(), Choices(layout="pairs"), Choices(labels=False, totals=False)):
        with contextlib.suppress(InputError), silently():
            return Problem(**recognising.members(content, "", choices)[0].parse()[0])
    return None


def _left_out(problem: Problem, copy: Problem) -> list[str]:
    lost = ["the names"] * any(getattr(copy, key) != getattr(problem, key) for key in _NAMES)
    for flag, key in (("problem", "shop"), ("objective", "objective"), ("alpha", "alpha")):
        if (own := getattr(problem, key)) != getattr(copy, key):
            lost.append(f"the {flag}: read it with --{flag} {own if isinstance(own, str) else float(own)}")
    return lost
