"""The rows of our-bounds.csv and our-schedules.csv, and how what a run has found is merged into them."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from exactshop.campaigns import rows
from exactshop.instances.io.files import write_text
from exactshop.instances.io.sheets.cells import as_csv

from scripts.benchmarks.our_bounds.parts import PARTS, Key, keys_of

BOUNDS, SCHEDULES = "our-bounds.csv", "our-schedules.csv"
CERTIFIED, UNCHECKED = "certified", "no"
_CONFIRMED = "confirmed by "


class Contradiction(Exception):
    """A bound lies above a schedule, of ours or a published one."""


@dataclass(frozen=True)
class Entry:
    """What one run has found for a row, or the best of many runs."""

    key: Key
    lower: int
    upper: int
    bound_by: str
    seconds: float
    """The time limit of the search that proved `lower`."""
    certified: int = 0
    """The highest bound of a certificate that the checker has passed."""
    confirmed_by: str = ""
    """An unrelated engine that has proved `lower` too."""
    sequence: str = ""
    """The schedule of value `upper`, if that is below the published one."""

    @property
    def mark(self) -> str:
        """As in a campaign."""
        their_lower, their_upper = self.key.reference
        status = "optimal" if self.lower == self.upper else "feasible"
        row = rows.Row("", status, self.upper, self.lower, reference_value=their_upper, reference_bound=their_lower)
        return rows.compared([row])[0].mark or ""

    @property
    def is_closed(self) -> bool:
        return "closed" in self.mark

    @property
    def is_tighter(self) -> bool:
        return "tighter" in self.mark

    @property
    def is_better(self) -> bool:
        return "better" in self.mark

    @property
    def checked(self) -> str:
        if self.certified >= self.lower:
            return CERTIFIED
        return _CONFIRMED + self.confirmed_by if self.confirmed_by else UNCHECKED

    def merged(self, new: "Entry") -> "Entry":
        """The better bound and the better schedule. On a tie the bound that was checked stays, or else the old one."""
        bound = max(self, new, key=lambda each: (each.lower, each.checked == CERTIFIED, each.checked != UNCHECKED))
        schedule = min(self, new, key=lambda each: (each.upper, not each.sequence))
        certified = max(self.certified, new.certified)
        return replace(bound, upper=schedule.upper, sequence=schedule.sequence, certified=certified)


Table = dict[Key, Entry]


def merge(table: Table, new: Entry) -> None:
    entry = table.get(new.key, new).merged(new)
    if entry.lower > entry.upper or entry.mark.startswith("contradicts"):
        cause = f"the bound {entry.lower} and the schedule {entry.upper} against the published {entry.key.reference}"
        raise Contradiction(f"{' '.join(entry.key)} has {cause}. The table is unchanged.")
    table[new.key] = entry


def load(folder: Path) -> Table:
    sequences = {key: line["sequence"] for key, line in _lines(folder / SCHEDULES).items()}
    return {
        key: Entry(
            key=key,
            lower=int(line["lower"]),
            upper=int(line["upper"]),
            bound_by=line["bound_by"],
            seconds=float(line["seconds"]),
            certified=int(line["certified"] or 0),
            confirmed_by=line["checked"].partition(_CONFIRMED)[2],
            sequence=sequences.get(key, ""),
        )
        for key, line in _lines(folder / BOUNDS).items()
    }


def _lines(path: Path) -> dict[Key, dict[str, str]]:
    lines = csv.DictReader(path.read_text("utf-8").splitlines()) if path.exists() else ()
    return {Key(*(line[column] for column in Key._fields)): line for line in lines}


def save(table: Table, folder: Path) -> None:
    entries = [table[key] for part in PARTS.values() for key in keys_of(part) if key in table]
    schedules = ([*each.key, each.upper, each.sequence] for each in entries if each.sequence)
    write_text(folder / SCHEDULES, as_csv([[*Key._fields, "value", "sequence"], *schedules]))
    columns = [*Key._fields, "lower", "upper", "bound_by", "mark", "checked", "certified", "seconds"]
    write_text(folder / BOUNDS, as_csv([columns, *map(_cells, entries)]))


def _cells(entry: Entry) -> list[object]:
    checks = [entry.checked, entry.certified or ""]
    return [*entry.key, entry.lower, entry.upper, entry.bound_by, entry.mark, *checks, f"{entry.seconds:g}"]
