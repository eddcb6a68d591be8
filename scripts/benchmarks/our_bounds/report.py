"""The figures of docs/our-bounds.md, which follow from the table."""

import textwrap
from itertools import groupby
from statistics import mean

from scripts.benchmarks.our_bounds.parts import PARTS, keys_of
from scripts.benchmarks.our_bounds.table import CERTIFIED, UNCHECKED, Entry, Table

PAGE = "our-bounds.md"
_BEGIN, _END = "<!-- The script writes from here. -->\n", "<!-- The script writes up to here. -->\n"
_WIDTH = 120
_COLUMNS = (
    *("Problem", "Rows", "Proved", "Certified", "Closed", "Tighter", "Tighter and certified", "Looser"),
    *("Better schedules", "Our gap", "Published gap"),
)


def updated_page(page: str, table: Table) -> str:
    before, after = page.partition(_BEGIN)[0], page.partition(_END)[2]
    groups = {part.title: [table[key] for key in keys_of(part) if key in table] for part in PARTS.values()}
    paragraphs = [summary(groups), _share_certified(list(table.values())), _unchecked(table)]
    return before + _BEGIN + "\n" + "\n\n".join(paragraphs) + "\n\n" + _END + after


def summary(groups: dict[str, list[Entry]]) -> str:
    lines = [_COLUMNS, ["---"] * len(_COLUMNS)]
    lines += [[title, *_figures(entries)] for title, entries in groups.items() if entries]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _figures(entries: list[Entry]) -> list[object]:
    references = [(entry, *entry.key.reference) for entry in entries]
    return [
        len(entries),
        sum(entry.lower == entry.upper for entry in entries),
        sum(entry.checked == CERTIFIED for entry in entries),
        sum(entry.is_closed for entry in entries),
        sum(entry.is_tighter for entry in entries),
        sum(entry.is_tighter and entry.checked == CERTIFIED for entry in entries),
        sum(entry.lower < lower for entry, lower, _ in references if lower),
        sum(entry.is_better for entry in entries),
        _mean_gap([(entry.lower, upper) for entry, _, upper in references if upper]),
        _mean_gap([(lower, upper) for _, lower, upper in references if lower]),
    ]


def _mean_gap(pairs: list[tuple[int, int]]) -> str:
    return f"{mean(1 - lower / upper for lower, upper in pairs):.2%}" if pairs else "none"


def _share_certified(entries: list[Entry]) -> str:
    tighter = [entry for entry in entries if entry.is_tighter]
    certified = sum(entry.checked == CERTIFIED for entry in tighter)
    return (
        f"Of the {len(tighter):,} bounds that are tighter than the values we compare with, {certified:,} are certified."
    )


def _unchecked(table: Table) -> str:
    lines = []
    for part in PARTS.values():
        keys = keys_of(part)
        listed = {key for key in keys if key in table and table[key].is_closed and table[key].checked == UNCHECKED}
        stretches = [list(stretch) for is_listed, stretch in groupby(keys, listed.__contains__) if is_listed]
        names = [" to ".join(dict.fromkeys([stretch[0].instance, stretch[-1].instance])) for stretch in stretches]
        if names:
            lines.append(textwrap.fill(f"- {part.title}: {', '.join(names)}", _WIDTH, subsequent_indent="  "))
    if not lines:
        return "Every closed row is certified, or confirmed by an unrelated engine."
    return "These closed rows are neither certified nor confirmed by an unrelated engine:\n\n" + "\n".join(lines)
