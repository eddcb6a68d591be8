"""A user's table of published values, to compare a campaign with."""

from dataclasses import replace
from typing import TypeVar

from exactshop.campaigns.rows import Row, Value
from exactshop.instances.errors import InputError, in_file, quote
from exactshop.instances.exact import plain
from exactshop.instances.formats.choices import Choices
from exactshop.instances.spreadsheets.sources import read_table

Entry = TypeVar("Entry")

NAME = ("instance", "name", "instance name", "file")
_UPPER = ("upper", "upper bound", "ub", "value", "best", "best known", "bks", "optimum", "makespan", "cmax")
_LOWER = ("lower", "lower bound", "lb", "bound")


def matching(name: str, entries: dict[str, Entry]) -> Entry | None:
    """By the whole name or the part after `#`. Letter case is ignored only where it decides nothing."""
    for key in (name, name.rpartition("#")[2]):
        if key in entries:
            return entries[key]
    alike = [key for key in entries if key.lower() in (name.lower(), name.rpartition("#")[2].lower())]
    return entries[alike[0]] if len(alike) == 1 else None


class Reference:
    def __init__(self, path: str, choices: Choices) -> None:
        self._tables: dict[tuple[str, str], dict[str, tuple[Value, Value]]] = {}
        with in_file(path):
            table = read_table(path, NAME, choices.encoding, choices.decimal)
            name, upper, lower, shop, objective = map(table.called, (NAME, _UPPER, _LOWER, ["problem"], ["objective"]))
            if upper is None and lower is None:
                raise InputError("a reference table needs a column `upper` or `lower` beside `instance`")
            for line in table.lines:
                entries = self._tables.setdefault((line.text(shop).lower(), line.text(objective).lower()), {})
                high, low = (None if (x := table.optional(line, at)) is None else plain(x) for at in (upper, lower))
                if entries.setdefault(line.text(name), (high, low)) != (high, low):
                    raise line.error(f"{quote(line.text(name))} has other values on an earlier line")

    def applied(self, row: Row) -> Row:
        """The row with this table's values in place of the built-in ones. `flow+workers` names a shop with workers."""
        shops = [f"{row.problem}+workers"] * bool(row.workers) + [row.problem or "", ""]
        tables = (self._tables.get((shop, goal), {}) for shop in shops for goal in (row.objective or "", ""))
        upper, lower = next(filter(None, (matching(row.instance, each) for each in tables)), (None, None))
        return replace(row, reference_value=upper, reference_bound=lower)
