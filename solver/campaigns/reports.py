"""The files that a campaign makes from its runs. Each can be made again."""

from collections.abc import Sequence

from exactshop.campaigns import page, tables
from exactshop.campaigns.audit import Verdict
from exactshop.campaigns.folder import Folder
from exactshop.campaigns.rows import COLUMNS, Group, Row, summary
from exactshop.display import tabular
from exactshop.instances.formats import files
from exactshop.instances.spreadsheets.cells import as_csv


def write_results(folder: Folder, rows: list[Row]) -> None:
    lines = ([getattr(row, name) for name in COLUMNS] for row in rows)
    files.write_text(folder.path / "results.csv", as_csv([COLUMNS, *lines]))


def write_all(folder: Folder, rows: list[Row], verdicts: Sequence[Verdict]) -> None:
    write_results(folder, rows)
    files.write_text(folder.path / "summary.csv", as_csv([Group._fields, *summary(rows)]))
    if verdicts:
        files.write_text(folder.path / "audit.csv", as_csv([Verdict._fields, *verdicts]))
    shown = [table for table in (tables.groups(rows), *tables.audit(verdicts), tables.runs(rows)) if table.lines]
    files.write_text(folder.path / "report.md", "\n".join(map(tabular.as_markdown, shown)))
    files.write_text(
        folder.path / "report.tex",
        "% Needs \\usepackage{booktabs,longtable}\n" + "\n".join(map(tabular.as_latex, shown)),
    )
    files.write_text(folder.path / "report.html", page.render(folder, rows, shown))
