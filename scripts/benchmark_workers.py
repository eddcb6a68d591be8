"""Shops with workers: proofs, bounds, and the thesis's heuristics beside its own figures."""

import argparse
import re
from statistics import mean

import exactshop

import measuring
from measuring import deviation, measure, table


def instances(options: argparse.Namespace, pattern: str) -> list[exactshop.Problem]:
    paths = sorted((options.data / "workers").glob(f"*/{pattern}.txt")) if measuring.has_data(options) else []
    return [exactshop.read(path) for path in paths[:: 6 if options.quick else 1]]


def best_known(options: argparse.Namespace, result: exactshop.Result) -> int:
    upper = measuring.best_known(options.data)["flow+workers", "makespan", result.problem.name][1]
    measuring.compare(result, None, upper)
    return upper


def proofs(options: argparse.Namespace) -> None:
    """The instances based on Carlier's and on ta001, 60 s each, and each optimum below the best known value."""
    groups = {name: instances(options, f"{name}*") for name in ("car", "ta001")}
    if not groups["car"]:
        return
    measure(exactshop.solve, groups["ta001"][0])
    results = {name: [measure(exactshop.solve, problem) for problem in group] for name, group in groups.items()}
    measuring.proof_table(results)
    rows = [(r.problem.name, r.status, r.value, best_known(options, r)) for group in results.values() for r in group]
    table(["Instance", "Status", "Value", "Best known"], (row for row in rows if row[2] != row[3]))


def larger(options: argparse.Namespace) -> None:
    """The instances based on ta011 and ta021, 60 s each."""
    results = [measure(exactshop.solve, problem) for problem in instances(options, "ta0[12]1*")]
    rows = [
        [r.problem.name, r.value, known, f"{deviation(r.value, known):+.2f}%", r.lower_bound, f"{r.gap:.1%}"]
        for r in sorted(results, key=lambda result: result.problem.name[:5])
        for known in [best_known(options, r)]
    ]
    if rows:
        average = mean(deviation(result.value, best_known(options, result)) for result in results)
        table(
            ["Instance", "Value", "Best known", "Difference", "Bound", "Gap"],
            [*rows, ["mean", "", "", f"{average:+.2f}%", "", ""]],
        )


def _job_shops(options: argparse.Namespace, name: str) -> list[exactshop.Problem]:
    base = f"{options.data}/orlib/jobshop1.txt#{name}"
    kinds = [(slowest, share) for slowest in (2, 5) for share in (0, 0.1, 0.2)][:: 6 if options.quick else 1]
    return [exactshop.generate("workers", base=base, slowest=slowest, forbidden=share) for slowest, share in kinds]


def job_shops(options: argparse.Namespace) -> None:
    """Six instances from each job shop (2p or 5p; 0, 10 or 20% forbidden), and two from ft10. 60 s each."""
    if measuring.has_data(options):
        measure(exactshop.solve, _job_shops(options, "la01")[0])
        names = ["ft06", *(f"la0{number}" for number in range(1, 6))]
        measuring.proof_table(
            {name: [measure(exactshop.solve, p) for p in _job_shops(options, name)] for name in names}
        )
        results = [measure(exactshop.solve, problem) for problem in _job_shops(options, "ft10")[::3]]
        rows = ([r.problem.name, r.value, r.lower_bound, f"{r.gap:.1%}", f"{r.seconds:.0f}"] for r in results)
        table(["Instance", "Value", "Bound", "Gap", "Seconds"], rows)


def thesis(options: argparse.Namespace) -> None:
    """Per cent above the best known value, on one thread, with 3 s for Carlier's and 10 s for Taillard's."""
    methods, rows = ("scatter-search", "assign-then-schedule", "schedule-then-assign"), []
    for base in ("car?", "ta001", "ta011", "ta021"):
        for letter, times in (("i", "2p"), ("I", "5p")):
            problems, row = instances(options, f"{base}{letter}?"), [base.strip("?"), times]
            for method in methods[: 3 if base == "car?" else 1] if problems else ():
                runs = [
                    (_with_standard(options, p), {"method": method, "time_limit": 3 if base == "car?" else 10})
                    for p in problems
                ]
                results = measuring.on_one_thread(exactshop.solve, runs)
                row.append(f"{mean(deviation(r.value, best_known(options, r)) for r in results):.2f}")
            rows.append(row + [""] * (5 - len(row)))
    table(["Base", "Times", *methods], rows)


def _with_standard(options: argparse.Namespace, problem: exactshop.Problem) -> exactshop.Problem:
    base = re.sub(r"[iI]\d$", "", problem.name)
    return problem.replace(
        standard=exactshop.read(f"{options.data}/orlib/flowshop1.txt#{base}" if "car" in base else base).times
    )


def multi_start(options: argparse.Namespace) -> None:
    """From ta01 and ta02, with none forbidden: per cent above what `auto` finds in 20 s, on one thread."""
    rows = []
    for slowest in (2, 5):
        problems = [exactshop.generate("workers", base=base, slowest=slowest) for base in ("ta01", "ta02")]
        best, many, single = (
            measuring.on_one_thread(
                exactshop.solve, [(problem, arguments) for problem in problems for arguments in each]
            )
            for each in (
                [{"time_limit": 20}],
                [{"method": "multi-start", "time_limit": 600, "iterations": 100 if options.quick else 1000}],
                [{"method": "multi-start", "iterations": 1, "seed": seed} for seed in range(20)],
            )
        )
        above = [
            mean(deviation(r.value, best[problems.index(r.problem)].value) for r in each) for each in (many, single)
        ]
        rows.append([f"{slowest}p", *(f"{figure:.2f}" for figure in above), f"{mean(r.seconds for r in many):.0f}"])
    table(["Times", "1,000 starts", "One start", "Seconds"], rows)


if __name__ == "__main__":
    measuring.main([proofs, job_shops, thesis, multi_start, larger], __doc__)
