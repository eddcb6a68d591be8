"""The commands that write an instance or a model, and solve nothing."""

from pathlib import PurePath
from typing import Annotated

import typer

import exactshop
from exactshop.cli import options as flag

_ENDINGS = {".json": "json", ".csv": "csv", ".tsv": "tsv", ".xlsx": "xlsx", ".txt": "orlib", ".fjs": "fjs"}


@flag.reads()
def convert(
    instance: flag.Instance,
    reading: flag.Reading,
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help=f"Ends in {', '.join(_ENDINGS)}. Without it, it is printed.")
    ] = None,
    out: Annotated[str | None, typer.Option(metavar="FILE", help="The same as FILE.")] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="json, csv, tsv, xlsx, orlib, taillard, fjs or hybrid."),
    ] = None,
    by_operation: Annotated[bool, typer.Option("--by-operation", help="In a sheet, one row per operation.")] = False,
) -> None:
    """Write an instance in another format, if that can hold it."""
    from exactshop.cli import display
    from exactshop.display.rows import problem_rows
    from exactshop.instances.io import writing

    if file and out:
        raise exactshop.InputError("give the file to write once, not also with --out")
    problem, path = exactshop.read(instance, **reading), file or out
    if path is None:
        if (format or "").lower() == "xlsx":
            raise exactshop.InputError("a workbook cannot be printed: give a file")
        display.emit_file(writing.render(problem, format or "json", by_operation).decode("utf-8-sig").rstrip())
        return
    ending = PurePath(path).suffix.lower()
    if format is None and ending == ".txt" and (problem.options or problem.parallel):
        format = "fjs" if problem.options else "hybrid"
    if (format := format or _ENDINGS.get(ending)) is None:
        raise exactshop.InputError(f"the ending is none of {', '.join(_ENDINGS)}: give --format", path)
    flag.check_target(path, instance, reading)
    exactshop.write(problem, path, format=format, by_operation=by_operation)
    display.show_rows([*problem_rows(problem), ("written", f"{path}, as {format.lower()}")])


def generate(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="taillard, taillard-job, rossit, naderi-ruiz, ruiz-allahverdi, workers, insertion, hybrid-insertion, "
            "hybrid or flexible.",
        ),
    ],
    jobs: Annotated[int | None, typer.Option(metavar="N")] = None,
    machines: Annotated[int | None, typer.Option(metavar="M")] = None,
    seed: Annotated[int, typer.Option(metavar="K", help="From 1.")] = 1,
    route_seed: Annotated[int | None, typer.Option(metavar="K", help="taillard-job: the seed of the routes.")] = None,
    sigma: Annotated[
        str | None, typer.Option(metavar="S", help="rossit: 1 by default, or one for each job: 0.5,2.")
    ] = None,
    middle_sigma: Annotated[str | None, typer.Option(metavar="S", help="rossit: for the middle machines.")] = None,
    factories: Annotated[int | None, typer.Option(metavar="F", help="naderi-ruiz: 2 by default.")] = None,
    tardiness: Annotated[str | None, typer.Option(metavar="T", help="ruiz-allahverdi: 0.6 by default.")] = None,
    due_range: Annotated[str | None, typer.Option(metavar="R", help="ruiz-allahverdi: 0.2 by default.")] = None,
    longest: Annotated[
        int | None, typer.Option(metavar="P", help="ruiz-allahverdi: times up to 100 by default; flexible: up to 20.")
    ] = None,
    alpha: Annotated[str | None, typer.Option(metavar="A", help="ruiz-allahverdi: 0.5 by default.")] = None,
    base: Annotated[
        str | None, typer.Option(metavar="INSTANCE", help="With workers: the standard times, in place of a size.")
    ] = None,
    slowest: Annotated[str | None, typer.Option(metavar="K", help="With workers: times up to 2p by default.")] = None,
    forbidden: Annotated[
        str | None, typer.Option(metavar="SHARE", help="With workers: of the pairs with machines, such as 0.1.")
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="W", help="workers: one for each machine by default.")] = None,
    parallel: Annotated[
        str | None, typer.Option(metavar="2,1,3", help="hybrid: the machines of each stage, 3 by default.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="flexible: a job's operations, by default one for each machine.")
    ] = None,
    choices: Annotated[
        int | None, typer.Option(metavar="K", help="flexible: an operation's machines, 3 by default.")
    ] = None,
    no_wait: Annotated[bool, typer.Option("--no-wait", help="Any kind: jobs never wait.")] = False,
    blocking: Annotated[bool, typer.Option("--blocking", help="Any kind: there are no buffers.")] = False,
    no_idle: Annotated[bool, typer.Option("--no-idle", help="Any kind: machines never stand still.")] = False,
    setups: Annotated[int | None, typer.Option(metavar="S", help="Any kind: setup times from 1 to S.")] = None,
    precedences: Annotated[int | None, typer.Option(metavar="N", help="Any kind: N pairs of jobs.")] = None,
    breaks: Annotated[int | None, typer.Option(metavar="N", help="Any kind: N breaks on each machine.")] = None,
    deadlines: Annotated[
        str | None, typer.Option(metavar="SHARE", help="Any kind: deadlines for a share of the jobs, such as 0.5.")
    ] = None,
    out: Annotated[str | None, typer.Option(metavar="FILE", help="Save the instance instead of printing it.")] = None,
) -> None:
    """Draw a random instance as one of the papers does, in our JSON format."""
    from exactshop.cli import display
    from exactshop.instances.io import json_instance

    options = {"route_seed": route_seed, "sigma": sigma, "middle_sigma": middle_sigma, "factories": factories}
    options |= {"tardiness": tardiness, "due_range": due_range, "longest": longest, "alpha": alpha}
    options |= {"base": base, "slowest": slowest, "forbidden": forbidden, "workers": workers}
    options |= {"parallel": parallel, "steps": steps, "choices": choices}
    options |= {"no_wait": no_wait, "blocking": blocking, "no_idle": no_idle, "setups": setups}
    options |= {"precedences": precedences, "breaks": breaks, "deadlines": deadlines}
    problem = exactshop.generate(kind, jobs, machines, seed=seed, **options)
    if out is None:
        display.emit_file(json_instance.render(problem).rstrip())
    else:
        is_fjs = problem.options is not None and PurePath(out).suffix.lower() == ".fjs"
        exactshop.write(problem, out, format="fjs" if is_fjs else "json")


@flag.reads(without=("objective", "alpha"))
def export(
    instance: flag.Instance,
    reading: flag.Reading,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.")],
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="A mip- method. By default the first that applies.")
    ] = None,
) -> None:
    """Write a paper's mixed-integer programme for another solver."""
    flag.check_target(file, instance, reading)
    exactshop.write_model(exactshop.read(instance, **reading), file, method)
