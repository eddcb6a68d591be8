"""Certificates: how many are written and checked, how large they are, and how long that takes."""

import argparse
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import Any

import exactshop

from scripts import measuring


def certify(groups: dict[str, Iterable[Any]], seconds: float = 60) -> None:
    """An instance counts if `solve`, which replays its own certificate, ends with the grade `certified` in time."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof")
        for name, problems in groups.items():
            problems, whole = list(problems), []
            exactshop.solve(problems[0], certificate=path, time_limit=2)
            for problem in problems:
                result = measuring.measure(exactshop.solve, problem, certificate=path, time_limit=seconds)
                if (result.status, result.grade) == ("optimal", "certified"):
                    found = exactshop.check(result.problem, path, threads=measuring.THREADS)
                    assert found.status == "optimal"
                    whole.append((result.seconds, found.seconds, result.certificate.bytes / 1000))
            columns = (f"{median(each):.2f} / {max(each):.2f}" for each in zip(*whole or [(0, 0, 0)], strict=True))
            rows.append([name, f"{len(whole)} of {len(problems)}", *columns])
    measuring.table(["Instances", "Certified", "`solve`, s", "`check`, s", "kB"], rows)


def permutation(options: argparse.Namespace) -> None:
    """Taillard's instances of up to ten machines. Each pair is the median and the largest."""
    firsts = {"20×5": 1, "20×10": 11, "50×5": 31, "50×10": 41, "100×5": 61, "100×10": 71, "200×10": 91}
    certify({"ta011": ["ta011"]} | {size: measuring.taillard(at, at + 9, options.quick) for size, at in firsts.items()})


def longer(options: argparse.Namespace) -> None:
    """Proofs that get five minutes each."""

    def completion(first: int) -> list[exactshop.Problem]:
        names = measuring.taillard(first, first + 9, options.quick)
        return [exactshop.read(name, objective="total-completion") for name in names]

    groups = {
        "Permutation, ta028 to ta030": measuring.taillard(28, 30, options.quick),
        "Total completion, 20×5": completion(1),
        "Total completion, 20×10": completion(11),
        "ta01, a job shop": ["ta01"],
        "VFR10_15_1, non-permutation": [exactshop.read("VFR10_15_1", problem="flow")],
    }
    certify(groups, seconds=300)


def others(options: argparse.Namespace) -> None:
    """The other problems."""
    groups = {
        "no-wait, 20 jobs": [
            exactshop.read(name, problem="no-wait") for name in measuring.taillard(1, 30, options.quick)
        ]
    }
    if measuring.has_data(options):
        data, step = options.data, 20 if options.quick else 1
        groups |= {
            "distributed, small": sorted((data / "distributed/small").iterdir())[::step],
            "ft06, la01 to la15": [
                f"{data}/orlib/jobshop1.txt#{name}" for name in ("ft06", *(f"la{k:02}" for k in range(1, 16)))
            ],
            "ft10": [f"{data}/orlib/jobshop1.txt#ft10"],
            "car1 to car4, non-permutation": [
                exactshop.read(f"{data}/orlib/flowshop1.txt#car{k}", problem="flow") for k in range(1, 5)
            ],
            "car1 to car7 with workers": sorted(data.glob("workers/up_to_2p/car[1-7]i0.txt")),
        }
    certify(groups)


if __name__ == "__main__":
    measuring.main([permutation, longer, others], __doc__)
