"""What a terminal shows during and after a run. A pipe gets plain text."""

import contextlib
import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from exactshop.api.answer import Answer
from exactshop.display import rows
from exactshop.instances.arithmetic import spell
from exactshop.instances.errors import InputError, printable, warn
from exactshop.instances.problem import Problem

if TYPE_CHECKING:
    from exactshop.api.details import Progress


@contextlib.contextmanager
def live(problem: Problem, enabled: bool) -> Iterator[Callable[[Any], None] | None]:
    """A line of progress and time on standard error, if that is a terminal. Yields what updates it."""
    if not (enabled and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    figures = ""
    begun = time.monotonic()
    spinner = Spinner("dots")

    def update(progress: "Progress | list[Any] | float") -> None:
        nonlocal figures
        if isinstance(progress, float):
            figures = f"{progress:.0%} of the certificate"
            return
        if isinstance(progress, list):
            figures = rows.count(len(progress), "point")
            return
        value, bound = ("-" if number is None else spell(number) for number in (progress.value, progress.lower_bound))
        figures = f"best {value}  bound {bound}  gap {'-' if progress.gap is None else rows.percent(progress.gap)}"

    def render() -> Spinner:
        title = f"{printable(problem.name)} {problem.notation}"
        spinner.update(text=Text(f"{title}  {figures}  {time.monotonic() - begun:.1f} s"))
        return spinner

    with Live(console=Console(stderr=True), get_renderable=render, transient=True, redirect_stdout=False):
        yield update


def part_of(answer: Answer, is_wanted: Callable[[str], bool]) -> list[rows.Row]:
    """The rows whose labels are wanted, with those that continue them. Labels keep the width that all rows need."""
    every = answer._rows()
    width = max(len(label) for label, _ in every)
    part, wanted = [], False
    for label, text in every:
        wanted = is_wanted(label) if label else wanted
        if wanted:
            part.append((label.ljust(width), text))
    return part


def show(answer: Answer, as_json: bool, is_wanted: Callable[[str], bool] = lambda label: True) -> None:
    if as_json:
        emit(json.dumps(answer.to_dict()))
        return
    show_rows(part_of(answer, is_wanted))
    if sys.stdout.isatty() and (schedule := getattr(answer, "schedule", None)):
        from rich.console import Console

        from exactshop.display import terminal

        if terminal.is_small(answer.problem, Console().width):
            terminal.print_gantt(Console(), answer.problem, schedule, getattr(answer, "_base", 0))


def show_rows(lines: list[rows.Row]) -> None:
    if not sys.stdout.isatty():
        emit(rows.as_text(lines))
        return
    from rich.console import Console

    from exactshop.display import terminal

    _warn_of_escapes(rows.as_text(lines))
    terminal.print_rows(Console(), lines)


def emit_file(text: str) -> None:
    """Print the content of a file. Unless a terminal shows it, it is in UTF-8, as the file would be."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    emit(text)


def _warn_of_escapes(text: str) -> None:
    """Standard output spells out the letters that its encoding lacks, which must not pass for the real names."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError as error:
        letter = f"U+{ord(text[error.start]):04X}"
        cause = f"standard output is in {encoding}, so letters such as {letter} are printed as escapes"
        warn(f"{cause}: set PYTHONIOENCODING=utf-8 to keep them")


def emit(text: str) -> None:
    """Print. A reader that has left, such as `head`, is no error."""
    _warn_of_escapes(text)
    try:
        print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write the output: {error.strerror}") from None
