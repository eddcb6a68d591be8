"""What `bench` returns."""

from dataclasses import dataclass
from typing import Any

from exactshop.campaigns import tables
from exactshop.campaigns.audit import Verdict
from exactshop.campaigns.folder import VERSION
from exactshop.campaigns.rows import COLUMNS, Group, Row, summary
from exactshop.display import tabular

_SHOWN = 40


@dataclass(frozen=True, kw_only=True, repr=False)
class Campaign:
    """The runs of one call. Its folder may hold those of other calls too."""

    folder: str
    rows: tuple[Row, ...]
    """One for each run, with the columns of results.csv as its attributes."""
    audit: tuple[Verdict, ...] = ()
    interrupted: bool = False

    @property
    def summary(self) -> tuple[Group, ...]:
        """One for each problem, size and method, with the columns of summary.csv as its attributes."""
        return tuple(summary(list(self.rows)))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "format": VERSION,
            "folder": self.folder,
            "interrupted": self.interrupted,
            "summary": [group._asdict() for group in self.summary],
            "results": [{name: getattr(row, name) for name in COLUMNS} for row in self.rows],
            "audit": [verdict._asdict() for verdict in self.audit],
        }

    def _tables(self) -> list[tabular.Table]:
        """All the runs if they are few, and otherwise those that failed or differ from the reference."""
        rows = list(self.rows)
        notable = [row for row in rows if row.mark or row.reason]
        notable.sort(key=lambda row: not (row.reason or row.contradicts))
        listed = (
            tables.runs(rows)
            if len(rows) <= _SHOWN
            else tables.runs(notable[:_SHOWN], f"Notable runs, of {len(notable)}")
        )
        return [table for table in (listed, tables.groups(rows), *tables.audit(self.audit)) if table.lines]

    def __str__(self) -> str:
        ending = "Interrupted. The same command resumes from" if self.interrupted else "Results and report.html are in"
        return "\n\n".join([*map(tabular.as_text, self._tables()), f"{ending} {tabular.printable(self.folder)}"])

    def _repr_html_(self) -> str:
        return "".join(map(tabular.as_html, self._tables()))

    def __repr__(self) -> str:
        proved = sum(row.status == "optimal" for row in self.rows)
        return f"<Campaign {self.folder!r}: {proved} of {len(self.rows)} runs optimal>"
