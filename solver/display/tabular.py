"""A table as plain text, Markdown, LaTeX or HTML. In each, whatever a cell holds stays text."""

import html
import re
from typing import NamedTuple

from rich.cells import cell_len

from exactshop.instances.errors import printable

__all__ = ["Table", "as_html", "as_latex", "as_markdown", "as_text", "escaped", "printable"]

_LATEX = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
    "×": r"$\times$",
}


class Table(NamedTuple):
    title: str
    header: list[str]
    lines: list[list[str]]
    numbers: range | list[int]
    """The columns that are set to the right."""

    def without_empty_columns(self) -> "Table":
        kept = [at for at in range(len(self.header)) if any(line[at] for line in self.lines)]
        header, *lines = ([line[at] for at in kept] for line in (self.header, *self.lines))
        return Table(self.title, header, lines, [index for index, at in enumerate(kept) if at in self.numbers])


def as_text(table: Table) -> str:
    lines = [[printable(cell) for cell in line] for line in (table.header, *table.lines)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]

    def padded(at: int, cell: str) -> str:
        room = " " * (widths[at] - cell_len(cell))
        return room + cell if at in table.numbers else cell + room

    return "\n".join([table.title, *("  ".join(padded(*each) for each in enumerate(line)).rstrip() for line in lines)])


def as_markdown(table: Table) -> str:
    def cells(line: list[str]) -> list[str]:
        return [
            re.sub(r"[\\`*_\[\]|~!$@]|:(?=//)", r"\\\g<0>", html.escape(printable(cell), quote=False)) for cell in line
        ]

    rule = ["---:" if at in table.numbers else "---" for at in range(len(table.header))]
    return f"## {table.title}\n\n" + "".join(
        f"| {' | '.join(line)} |\n" for line in (cells(table.header), rule, *map(cells, table.lines))
    )


def as_latex(table: Table) -> str:
    header, *lines = (
        " & ".join("".join(_LATEX.get(letter, letter) for letter in printable(cell)) for cell in line) + r" \\"
        for line in (table.header, *table.lines)
    )
    columns = "".join("r" if at in table.numbers else "l" for at in range(len(table.header)))
    opening = [rf"\begin{{longtable}}{{{columns}}}", rf"\caption{{{table.title}}} \\", r"\toprule", header, r"\midrule"]
    return "\n".join([*opening, r"\endhead", *lines, r"\bottomrule", r"\end{longtable}", ""])


def escaped(text: str) -> str:
    return html.escape(printable(text))


def as_html(table: Table) -> str:
    def row(tag: str, line: list[str]) -> str:
        sides = ("right" if at in table.numbers else "left" for at in range(len(line)))
        return (
            "<tr>"
            + "".join(
                f'<{tag} style="text-align:{side}">{escaped(cell)}</{tag}>'
                for side, cell in zip(sides, line, strict=True)
            )
            + "</tr>"
        )

    rows = [row("th", table.header), *(row("td", line) for line in table.lines)]
    return '<table class="tex2jax_ignore mathjax_ignore">' + "\n".join(rows) + "</table>"
