"""Improve and certify the rows of docs/our-bounds.csv. docs/our-bounds.md has examples."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

import exactshop
from exactshop.instances import checker
from exactshop.instances.io.files import write_text

from scripts.benchmarks.our_bounds import report, runs, table
from scripts.benchmarks.our_bounds.parts import PARTS, Key, keys_of, usual_seconds
from scripts.benchmarks.our_bounds.runs import Run
from scripts.benchmarks.our_bounds.table import UNCHECKED, Entry

_DOCS = Path(__file__).parents[3] / "docs"
_TIME_TO_PROVE_AGAIN = 5
"""The usual time limit of `certify`, over that of the search which proved the row's bound."""
_INTERRUPTED = 130


def run(options: argparse.Namespace) -> int:
    """Search, certify what is found, and merge it into the table."""
    wanted = [
        Run(key, options.method, options.seconds or seconds, options.seed, options.proof_seconds)
        for key, seconds in _selected(options).items()
    ]
    return _make(wanted, options)


def certify(options: argparse.Namespace) -> int:
    """Prove the bounds of rows again, and write their certificates."""
    present = table.load(options.docs)
    goals = [present[key] for key in _selected(options) if key in present]
    if options.missing:
        goals = [goal for goal in goals if (goal.is_tighter or goal.is_closed) and goal.checked == UNCHECKED]
    elif not goals:
        raise exactshop.InputError("the table has none of these rows yet: `run` makes them")
    wanted = []
    for goal in goals:
        seconds = options.seconds or _TIME_TO_PROVE_AGAIN * goal.seconds
        wanted.append(Run(goal.key, "bound", seconds, options.seed, options.proof_seconds or seconds, goal))
    status = _make(wanted, options)
    for each, goal in zip(wanted, goals, strict=True):
        if entry := runs.finished(each, options.folder):
            verdict = f"proves the bound {entry.certified}" if entry.certified else "was not checked in time"
            if entry.certified < goal.lower:
                verdict += f". The row has {goal.lower}: allow more seconds."
                status = status or 1
            print(each.path(options.folder, "gz"), verdict)
    return status


def add(options: argparse.Namespace) -> int:
    """Check the schedules of saved results, and merge them into the table. Their bounds are not taken."""
    present, found = table.load(options.docs), []
    for path in options.results:
        try:
            saved = json.loads(path.read_text("utf-8"))
            entry = present[Key(*(saved[name] for name in Key._fields))]
            problem, schedule = entry.key.read(), exactshop.Schedule(saved["schedule"]["operations"])
            value = int(checker.check(problem, schedule).value)
        except (OSError, ValueError, LookupError, TypeError, checker.Violation) as error:
            raise exactshop.InputError(f"{path} has no feasible schedule for a row of the table: {error}") from None
        found.append(runs.with_schedule(replace(entry, upper=value, sequence=""), problem, schedule))
    _merge(found, options.docs)
    return 0


def _selected(options: argparse.Namespace) -> dict[Key, float]:
    """The rows, with their usual time limits."""
    if options.part == "all" and options.instances:
        raise exactshop.InputError("instances need one part, not all")
    selected = {}
    for part in PARTS.values() if options.part == "all" else [PARTS[options.part]]:
        seconds = usual_seconds(part)
        selected |= {key: seconds[key] for key in keys_of(part, options.instances)[:: options.every]}
    return selected


def _make(wanted: list[Run], options: argparse.Namespace) -> int:
    try:
        status = int(runs.make_all(wanted, options.folder, options.processes) > 0)
    except KeyboardInterrupt:
        status = _INTERRUPTED
    found = [entry for each in wanted if (entry := runs.finished(each, options.folder))]
    _merge(found, options.docs)
    print(f"{len(found)} of {len(wanted)} runs are finished and merged. On their own they give:\n")
    print(report.summary({options.part: found}))
    return status


def _merge(found: list[Entry], docs: Path) -> None:
    present = table.load(docs)
    for entry in found:
        table.merge(present, entry)
    table.save(present, docs)
    if (page := docs / report.PAGE).exists():
        write_text(page, report.updated_page(page.read_text("utf-8"), present))


def _positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def _count(text: str) -> int:
    return int(_positive(str(int(text))))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmarks.our_bounds", description=__doc__)
    commands = parser.add_subparsers(required=True)
    of = {each: commands.add_parser(each.__name__, help=each.__doc__) for each in (run, certify, add)}
    for command, own in of.items():
        own.set_defaults(command=command)
        own.add_argument("--docs", type=Path, default=_DOCS, help="the folder of the table")
    for own in (of[run], of[certify]):
        own.add_argument("folder", type=Path, help="where the finished runs and their certificates are kept")
        own.add_argument("part", choices=[*PARTS, "all"])
        own.add_argument("instances", nargs="*", help="names or ranges such as ta031..ta060; by default all")
        own.add_argument("--every", type=_count, default=1, metavar="N", help="only every Nth of these")
        own.add_argument("--seconds", type=_positive, help="the time limit of each search")
        own.add_argument("--proof-seconds", type=_positive, help="that of each certificate, and of each cross-check")
        own.add_argument("--seed", type=int, default=0)
        own.add_argument("--processes", type=_count, default=2, help="the runs at a time, each on one thread")
    of[run].add_argument("--method", choices=["bound", "solve"], default="bound")
    of[certify].add_argument("--missing", action="store_true", help="only the tighter or closed rows not yet checked")
    of[add].add_argument("results", type=Path, nargs="*", help="JSON files; with none, the page is written again")
    return parser


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        return options.command(options)
    except (exactshop.InputError, table.Contradiction, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
