"""Shops with workers: proofs, bounds, and the thesis's heuristics beside its own figures."""

import argparse
import re
from statistics import mean

import exactshop

import measuring
from measuring import best_known, campaign, deviation, table


def instances(options: argparse.Namespace, pattern: str) -> list[exactshop.Problem]:
    paths = sorted((options.data / "workers").glob(f"*/{pattern}.txt"))
    return [exactshop.read(path) for path in paths[:: 6 if options.quick else 1]]


def proofs(options: argparse.Namespace) -> None:
    """The instances based on Carlier's and on ta001, 60 s each, and each optimum below the best known value."""
    if measuring.has_data(options):
        groups = {n: campaign(instances(options, f"{n}*"), reference=best_known(options)) for n in ("car", "ta001")}
        measuring.proof_table(groups)
        lines = [(r.instance, r.status, r.value, r.reference_value) for rows in groups.values() for r in rows if r.rpd]
        table(["Instance", "Status", "Value", "Best known"], lines)


def larger(options: argparse.Namespace) -> None:
    """The instances based on ta011 and ta021, 60 s each."""
    if measuring.has_data(options):
        rows = campaign(instances(options, "ta011*") + instances(options, "ta021*"), reference=best_known(options))
        lines = [
            [r.instance, r.value, r.reference_value, f"{r.rpd:+.2f}%", r.lower_bound, f"{r.gap:.1%}"] for r in rows
        ]
        lines.append(["mean", "", "", f"{mean(row.rpd for row in rows):+.2f}%", "", ""])
        table(["Instance", "Value", "Best known", "Difference", "Bound", "Gap"], lines)


def _job_shops(options: argparse.Namespace, name: str) -> list[exactshop.Problem]:
    base = f"{options.data}/orlib/jobshop1.txt#{name}"
    kinds = [(slowest, share) for slowest in (2, 5) for share in (0, 0.1, 0.2)][:: 6 if options.quick else 1]
    return [exactshop.generate("workers", base=base, slowest=slowest, forbidden=share) for slowest, share in kinds]


def job_shops(options: argparse.Namespace) -> None:
    """Six instances from each job shop (2p or 5p; 0, 10 or 20% forbidden), and two from ft10. 60 s each."""
    if measuring.has_data(options):
        names = ["ft06", *(f"la0{number}" for number in range(1, 6))]
        measuring.proof_table({"all": campaign([problem for name in names for problem in _job_shops(options, name)])})
        rows = campaign(_job_shops(options, "ft10")[::3])
        lines = ([r.instance, r.value, r.lower_bound, f"{r.gap:.1%}", f"{r.seconds:.0f}"] for r in rows)
        table(["Instance", "Value", "Bound", "Gap", "Seconds"], lines)


def thesis(options: argparse.Namespace) -> None:
    """Per cent above the best known value, on one thread, with 3 s for Carlier's and 10 s for Taillard's."""
    methods, lines = ("scatter-search", "assign-then-schedule", "schedule-then-assign"), []
    for base in ("car?", "ta001", "ta011", "ta021") if measuring.has_data(options) else ():
        own, limit = (methods, 3) if base == "car?" else (methods[:1], 10)
        for letter, times in (("i", "2p"), ("I", "5p")):
            problems = [_with_standard(options, problem) for problem in instances(options, f"{base}{letter}?")]
            rows = campaign(problems, methods=own, time_limit=limit, threads=1, reference=best_known(options))
            means = {method: f"{mean(row.rpd for row in rows if row.method == method):.2f}" for method in own}
            lines.append([base.strip("?"), times, *(means.get(method, "") for method in methods)])
    table(["Base", "Times", *methods], lines)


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
