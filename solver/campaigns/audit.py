"""Judges a user's table of values or sequences by what a campaign has proved."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from exactshop.campaigns.reference import NAME, matching
from exactshop.campaigns.rows import Row, Value, deviation
from exactshop.campaigns.sets import Member
from exactshop.instances import checker
from exactshop.instances.errors import InputError, in_file
from exactshop.instances.exact import plain, spell
from exactshop.instances.formats.choices import Choices
from exactshop.instances.formats.claims import Claim
from exactshop.instances.problem import Problem
from exactshop.instances.scaled import scale
from exactshop.instances.schedule import Schedule
from exactshop.instances.spreadsheets.headings import Table, key_of
from exactshop.instances.spreadsheets.sources import read_table

_VALUE = ("value", "claimed", "makespan", "cmax", "objective value", "result")
_SEQUENCE = ("sequence", "permutation", "order", "solution")
_NOT_CLAIMS = re.compile("|[nmf]|nx?m|jobs|machines|factories|size|seed|seconds|time|lb|lower|lowerbound")


class Verdict(NamedTuple):
    """On one claim of an audited table, as `verify` would give it. `rpd` is from the best checked schedule."""

    instance: str
    method: str
    claimed: Value
    verdict: str
    best: Value
    lower_bound: Value
    rpd: float | None
    reason: str


@dataclass
class _Entry:
    instance: str
    method: str
    value: Value
    member: Member | None = None
    schedule: Schedule | None = None
    fault: str | None = None


class Audit:
    """A table has a column of values or sequences; or else each further column holds the values of one method."""

    def __init__(self, path: str, members: list[Member], choices: Choices) -> None:
        with in_file(path):
            self._entries = list(_entries(read_table(path, NAME, choices.encoding, choices.decimal), members))
            if not any(entry.member for entry in self._entries):
                raise InputError("the table holds no value or sequence for an instance of the sets")

    def concerns(self, member: Member) -> bool:
        return any(entry.member is member for entry in self._entries)

    def hint(self, member: Member) -> Schedule | None:
        """The best of the table's schedules."""
        own = [entry for entry in self._entries if entry.member is member and entry.schedule is not None]
        return min(own, key=lambda entry: entry.value or 0).schedule if own else None

    def verdicts(self, rows: list[Row]) -> list[Verdict]:
        runs: dict[tuple[str, str], list[Row]] = {}
        for row in rows:
            runs.setdefault((row.instance, row.source), []).append(row)
        return [self._judge(entry, runs.get(entry.member[:2], []) if entry.member else []) for entry in self._entries]

    def _judge(self, entry: _Entry, rows: list[Row]) -> Verdict:
        shown = [other.value for other in self._entries if other.member is entry.member and other.schedule is not None]
        best = min((value for value in (*shown, *(row.value for row in rows)) if value is not None), default=None)
        bound = max((row.lower_bound for row in rows if row.lower_bound is not None), default=None)
        claimed = entry.value
        if entry.fault or claimed is None:
            verdict, reason = "infeasible" if entry.fault else "undecided", entry.fault or "its instance was not read"
        elif any(row.status == "infeasible" for row in rows):
            verdict, reason = "impossible", "there is no schedule"
        elif best is None or bound is None:
            verdict, reason = "undecided", "its instance has no result" if entry.member else "its instance is in no set"
        elif claimed < bound:
            verdict, reason = "impossible", f"no schedule has a value below {spell(bound)}"
        elif claimed > best:
            verdict = "suboptimal"
            reason = f"{'the optimum is' if best == bound else 'there is a schedule of value'} {spell(best)}"
        elif best == bound:
            verdict, reason = "optimal", "a schedule has this value, and none has less"
        else:
            verdict, reason = "undecided", f"the optimum lies between {spell(bound)} and {spell(best)}"
        return Verdict(entry.instance, entry.method, claimed, verdict, best, bound, deviation(claimed, best), reason)


def _entries(table: Table, members: list[Member]) -> Iterator[_Entry]:
    name, value, sequence = map(table.called, (NAME, _VALUE, _SEQUENCE))
    method, workers, place = map(table.called, (("method", "algorithm"), ["workers"], ["place"]))
    wide = [at for at in table.columns if at != name and not _NOT_CLAIMS.fullmatch(key_of(table.heading(at)))]
    known = {member.name.rpartition("#")[2]: member for member in members} | {each.name: each for each in members}
    for line in table.lines:
        for column in wide if value is None and sequence is None else [value]:
            number = table.optional(line, column)
            label = line.text(method) if column == value else table.heading(column)
            entry = _Entry(line.text(name), label, None if number is None else plain(number))
            entry.member = matching(entry.instance, known)
            if line.text(sequence) and entry.member and isinstance(entry.member.problem, Problem):
                _follow(entry, entry.member.problem, *(line.text(at) or None for at in (sequence, workers, place)))
            if number is not None or line.text(sequence):
                yield entry


def _follow(entry: _Entry, problem: Problem, sequence: str | None, workers: str | None, place: str | None) -> None:
    try:
        schedule = Claim(sequence=sequence).resolve(problem, scale(problem), workers, place)[0]
        value = plain(checker.check(problem, schedule).value)
    except (InputError, checker.Violation) as error:
        entry.fault = str(error)
        return
    if entry.value is not None and entry.value != value:
        entry.fault = f"the sequence gives {spell(value)}, not {spell(entry.value)}"
    else:
        entry.value, entry.schedule = value, schedule
