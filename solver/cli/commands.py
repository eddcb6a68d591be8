"""The commands. Each reads its flags, calls the function of its name, and hands the result to the display."""

from typing import Annotated

import typer

import exactshop
from exactshop.cli import campaigns, process
from exactshop.cli import options as flag
from exactshop.cli.answering import Call

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_VERDICTS = {"optimal": 0, "undecided": process.UNDECIDED}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"exactshop {exactshop.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Optimal schedules, optimality checks and lower bounds for flow, job and open shops.

    Try `exactshop solve ta011`.
    """


def _add_search(name: str, summary: str) -> None:
    @app.command(name, help=summary)
    def search(
        instance: flag.Instance,
        problem: flag.Shop = None,
        objective: flag.Objective = None,
        alpha: flag.Alpha = None,
        factories: flag.Factories = None,
        layout: flag.Layout = None,
        method: flag.Method = "auto",
        parameters: flag.Parameters = None,
        hint: flag.Hint = None,
        time_limit: flag.TimeLimit = 60,
        threads: flag.Threads = None,
        seed: flag.Seed = 0,
        iterations: flag.Iterations = None,
        out: flag.Out = None,
        gantt: flag.Gantt = None,
        plot: flag.History = None,
        certificate: flag.Certificate = None,
        certificate_size: flag.CertificateSize = 10_000_000,
        cross_check: flag.CrossCheck = False,
        as_json: flag.Json = False,
    ) -> None:
        flags = flag.reading(problem, objective, alpha, factories, layout)
        call = Call(instance, flags, time_limit, as_json, out=out, pictures={"gantt": gantt, "plot": plot})
        values = {key.strip(): value for key, _, value in (each.partition("=") for each in parameters or ())}
        proof = {"certificate": certificate, "certificate_size": certificate_size, "cross_check": cross_check}
        search = {"threads": threads, "seed": seed, "iterations": iterations}
        call.answer(name, method=method, parameters=values, hint=hint, **search, **proof)


_add_search("solve", "Find the best schedule, and prove it optimal if the time allows.")


@app.command()
def verify(
    instance: flag.Instance,
    schedule: flag.ScheduleFile = None,
    sequence: flag.Sequence = None,
    workers: flag.Workers = None,
    place: flag.Place = None,
    value: flag.Value = None,
    problem: flag.Shop = None,
    objective: flag.Objective = None,
    alpha: flag.Alpha = None,
    factories: flag.Factories = None,
    layout: flag.Layout = None,
    time_limit: flag.TimeLimit = 60,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    iterations: flag.Iterations = None,
    out: flag.Out = None,
    gantt: flag.Gantt = None,
    certificate: flag.Certificate = None,
    certificate_size: flag.CertificateSize = 10_000_000,
    cross_check: flag.CrossCheck = False,
    as_json: flag.Json = False,
) -> None:
    """Check your schedule, then beat it or prove it optimal.

    The exit status is 0 if it is optimal, 1 if it is refuted, and 3 if the time ran out first.
    """
    flags = flag.reading(problem, objective, alpha, factories, layout)
    call = Call(instance, flags, time_limit, as_json, schedule, out, {"gantt": gantt})
    claim = {"sequence": sequence, "workers": workers, "place": place, "value": value}
    proof = {"certificate": certificate, "certificate_size": certificate_size, "cross_check": cross_check}
    result = call.answer("verify", **claim, **proof, threads=threads, seed=seed, iterations=iterations)
    raise typer.Exit(_VERDICTS.get(result.verdict, process.REFUTED))


_add_search("bound", "Prove the best lower bound that the time allows.")


@app.command()
def check(
    instance: flag.Instance,
    certificate: Annotated[str, typer.Argument(metavar="CERTIFICATE", help="A file that --certificate wrote.")],
    problem: flag.Shop = None,
    objective: flag.Objective = None,
    alpha: flag.Alpha = None,
    factories: flag.Factories = None,
    layout: flag.Layout = None,
    time_limit: flag.TimeLimit = 600,
    as_json: flag.Json = False,
) -> None:
    """Replay a certificate, trusting nothing in it.

    The exit status is 0 if it is valid, 1 if it is not, and 3 if the time ran out first.
    """
    from exactshop.checking import subject
    from exactshop.cli import display

    asked = subject(instance, certificate, flag.reading(problem, objective, alpha, factories, layout))
    found = exactshop.check(asked, certificate, time_limit=time_limit)
    display.show(found, as_json)
    raise typer.Exit({True: 0, False: process.REFUTED, None: process.UNDECIDED}[found.valid])


@app.command()
def explain(
    instance: flag.Instance,
    schedule: flag.ScheduleFile = None,
    sequence: flag.Sequence = None,
    workers: flag.Workers = None,
    place: flag.Place = None,
    problem: flag.Shop = None,
    objective: flag.Objective = None,
    alpha: flag.Alpha = None,
    factories: flag.Factories = None,
    layout: flag.Layout = None,
    time_limit: flag.TimeLimit = 2,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    iterations: flag.Iterations = None,
    out: flag.Out = None,
    gantt: flag.Gantt = None,
    graph: flag.Graph = None,
    all_arcs: flag.AllArcs = False,
    as_json: flag.Json = False,
) -> None:
    """Show why a schedule is as long as it is.

    Without a schedule, it explains the best that `solve` finds within the time limit.
    """
    flags = flag.reading(problem, objective, alpha, factories, layout)
    call = Call(instance, flags, time_limit, as_json, schedule, out, {"gantt": gantt}, graph, all_arcs)
    claim = {"sequence": sequence, "workers": workers, "place": place}
    call.answer("explain", **claim, threads=threads, seed=seed, iterations=iterations)


@app.command()
def pareto(
    instance: flag.Instance,
    objectives: flag.Objectives = "makespan,max-lateness",
    problem: flag.Shop = None,
    factories: flag.Factories = None,
    layout: flag.Layout = None,
    time_limit: flag.TimeLimit = 60,
    threads: flag.Threads = None,
    seed: flag.Seed = 0,
    iterations: flag.Iterations = None,
    out: flag.Out = None,
    plot: flag.FrontPlot = None,
    as_json: flag.Json = False,
) -> None:
    """Trace the front of the makespan against a second objective."""
    from exactshop.tracing import second_objective

    flags = flag.reading(problem, second_objective(objectives), None, factories, layout)
    call = Call(instance, flags, time_limit, as_json, out=out, pictures={"plot": plot})
    call.answer("pareto", objectives=objectives, threads=threads, seed=seed, iterations=iterations)


app.command()(campaigns.bench)


@app.command()
def generate(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="taillard, taillard-job, rossit, naderi-ruiz, ruiz-allahverdi, workers, insertion, hybrid-insertion.",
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
        int | None, typer.Option(metavar="P", help="ruiz-allahverdi: times up to 100 by default.")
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
    out: Annotated[str | None, typer.Option(metavar="FILE", help="Save the instance instead of printing it.")] = None,
) -> None:
    """Draw a random instance as one of the papers does, in our JSON format."""
    from exactshop.cli import display
    from exactshop.instances.formats import json_instance

    options = {"route_seed": route_seed, "sigma": sigma, "middle_sigma": middle_sigma, "factories": factories}
    options |= {"tardiness": tardiness, "due_range": due_range, "longest": longest, "alpha": alpha}
    options |= {"base": base, "slowest": slowest, "forbidden": forbidden, "workers": workers}
    problem = exactshop.generate(kind, jobs, machines, seed=seed, **options)
    if out is None:
        display.emit(json_instance.render(problem).rstrip())
    else:
        exactshop.write(problem, out)


@app.command()
def export(
    instance: flag.Instance,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.")],
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="A mip- method. By default the first that applies.")
    ] = None,
    problem: flag.Shop = None,
    factories: flag.Factories = None,
    layout: flag.Layout = None,
) -> None:
    """Write a paper's mixed-integer programme for another solver."""
    exactshop.write_model(
        exactshop.read(instance, **flag.reading(problem, None, None, factories, layout)), file, method
    )


@app.command("list")
def list_all(as_json: flag.Json = False) -> None:
    """List the methods, problems, objectives and built-in instances."""
    from exactshop.cli import listing

    listing.show(as_json)
