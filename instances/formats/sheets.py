"""Tables as spreadsheets save them, and as we save them for spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactshop.instances.errors import InputError, printable, quote
from exactshop.instances.exact import Number, exact
from exactshop.instances.formats import files

_NOTHING = ("", "-", "–", "—", "n/a", "na", "none", "null", "nan")


class Line(NamedTuple):
    number: int
    cells: list[str]

    def text(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def key_of(cell: str) -> str:
    """A heading, whatever its letter case, spaces and underscores."""
    return " ".join(cell.lower().replace("_", " ").split())


@dataclass(frozen=True)
class Table:
    path: str
    header: Line
    lines: list[Line]
    decimal_comma: bool
    """Commas do not part the cells, so they may stand for decimal points."""

    @property
    def keys(self) -> list[str]:
        return [key_of(cell) for cell in self.header.cells]

    def column(self, names: Sequence[str]) -> int | None:
        """That of the first of these headings that the table has."""
        name = next((name for name in names if name in self.keys), None)
        if name is not None and self.keys.count(name) > 1:
            raise InputError(f"two columns are called {quote(name)}", self.path, self.header.number)
        return None if name is None else self.keys.index(name)

    def number(self, line: Line, column: int | None) -> Number | None:
        text = line.text(column)
        if text.lower() in _NOTHING:
            return None
        try:
            if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
                raise InputError(f"the comma in {quote(text)} could mark thousands or decimals: save it without")
            return exact(
                text.replace(",", ".") if self.decimal_comma else text, f"the {quote(self.header.text(column))} column"
            )
        except InputError as error:
            raise InputError(error.cause, self.path, line.number) from None


def read_table(path: str, needed: Sequence[str]) -> Table:
    """The table below the first line that has one of the `needed` headings. Empty lines and comments are left out."""
    text = files.read_text(path)
    for delimiter in "\t;,":
        lines = _lines(text, delimiter, path)
        for index, header in enumerate(lines[:100]):
            if len(header.cells) > 1 and set(needed) & set(map(key_of, header.cells)):
                for line in lines[index + 1 :]:
                    if any(line.cells[len(header.cells) :]):
                        raise InputError(
                            f"the line has more cells than the {len(header.cells)} headings", path, line.number
                        )
                return Table(path, header, lines[index + 1 :], delimiter != ",")
    raise InputError(f"found no line of headings with `{needed[0]}` among them", path, 1)


def _lines(text: str, delimiter: str, path: str) -> list[Line]:
    reader, lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), []
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and not cells[0].lstrip().startswith("#"):
                lines.append(Line(reader.line_num, [re.sub(r"^'(?=[=+\-@#])", "", cell.strip()) for cell in cells]))
    except csv.Error as error:
        raise InputError(f"cannot read the table: {error}", path, reader.line_num) from None
    return lines


def as_csv(lines: Iterable[Iterable[Any]]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return re.sub(r"^(?=\s*[=+\-@#])", "'", printable(value))
        return round(value, 12) if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, line) for line in lines)
    return text.getvalue()
