"""The command as a whole process: start-up, time limits, Ctrl-C and memory. It needs a Unix and ten minutes."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import exactshop

from measuring import THREADS, main, table

SHOPS = ["permutation", "flow", "no-wait", "distributed", "job", "open"]


def run(*arguments: object, ctrl_c_after: float | None = None, cache: str | None = None) -> tuple[float, float, str]:
    """The seconds until the process ends (from Ctrl-C, if there is one), its peak memory in MiB, and its output."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    words = [sys.executable, "-m", "exactshop", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output:
        begun = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=subprocess.DEVNULL, env=environment)
        if ctrl_c_after is not None:
            time.sleep(ctrl_c_after)
            begun = time.perf_counter()
            process.send_signal(signal.SIGINT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - begun, os.waitstatus_to_exitcode(status)
        if process.returncode != (0 if ctrl_c_after is None else 130):
            raise SystemExit(f"{words} ended with status {process.returncode}")
        output.seek(0)
        return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read()


def start_up(options: Namespace) -> None:
    """Seconds for the whole process; the median of five where the kernels are warm."""
    solve = "solve", "ta001", "--threads", THREADS
    with tempfile.TemporaryDirectory() as cache:
        first = run(*solve, cache=cache)[0]
        warm = median(run(*solve, cache=cache)[0] for _ in range(5))
    helping = median(run("--help")[0] for _ in range(5))
    table(["`--help`", "`solve ta001`, first", "`solve ta001`, warm"], [[f"{s:.2f}" for s in (helping, first, warm)]])


def limits(options: Namespace) -> None:
    """ta111 (500×20) as each problem: the process at limits of 1 s and 10 s, and its answer to Ctrl-C after 4 s."""
    rows = []
    for shop in SHOPS[:1] if options.quick else SHOPS:
        solve = "solve", "ta111_4" if shop == "distributed" else "ta111", "--problem", shop, "--threads", THREADS
        run(*solve, "--time-limit", 3)
        short, _, printed = run(*solve, "--time-limit", 1, "--json")
        long, memory, later = run(*solve, "--time-limit", 10, "--json")
        gaps = [f"{json.loads(text)['gap']:.1%}" for text in (printed, later)]
        proved = json.loads(later)["status"] == "optimal"
        answer = "proved" if proved else f"{run(*solve, ctrl_c_after=4)[0]:.2f}"
        rows.append([shop, f"{short:.2f}", gaps[0], f"{long:.2f}", gaps[1], f"{memory:.0f}", answer])
    table(["Problem", "1 s: seconds", "Gap", "10 s: seconds", "Gap", "Peak MiB", "Ctrl-C, s"], rows)


def explain(options: Namespace) -> None:
    """Seconds for the whole process of `explain` on a saved schedule of ta111 (500×20), as each problem."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for shop in SHOPS:
            name, saved = "ta111_4" if shop == "distributed" else "ta111", f"{folder}/{shop}.json"
            run("solve", name, "--problem", shop, "--time-limit", 2, "--out", saved)
            seconds.append(run("explain", name, saved)[0])
    table(SHOPS, [[f"{each:.1f}" for each in seconds]])


def memory(options: Namespace) -> None:
    """Peak MiB of `solve` for 10 s on generated instances with 20 machines, and the seconds for the larger one."""
    kinds = {shop: ("taillard", {"shop": shop}) for shop in ("permutation", "flow", "no-wait", "open")}
    kinds |= {
        "total completion": ("taillard", {"objective": "total-completion"}),
        "no-wait with lateness": ("ruiz-allahverdi", {}),
        "distributed": ("naderi-ruiz", {"factories": 4}),
        "job": ("taillard-job", {}),
        "flow with workers": ("workers", {"shop": "flow"}),
        "job with workers": ("workers", {"shop": "job"}),
        "insertion": ("insertion", {}),
        "hybrid-insertion": ("hybrid-insertion", {}),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for title, (kind, changes) in list(kinds.items())[: 1 if options.quick else None]:
            runs, path = [], f"{folder}/instance.json"
            longest = 60 if "insertion" in kind else 10  # the check of every place's schedule takes half of that
            for jobs, limit in ((500, 3), (500, 10), (5000, longest)):  # the first warms the kernels
                _in_another_process(path, kind, jobs, changes)
                runs.append(run("solve", path, "--threads", THREADS, "--time-limit", limit))
            rows.append([title, f"{runs[1][1]:.0f}", f"{runs[2][1]:.0f}", f"{runs[2][0]:.1f}"])
    table(["Problem", "500×20, MiB", "5,000×20, MiB", "Seconds"], rows)


def _in_another_process(*arguments: object) -> None:
    """A child's peak starts at its parent's size, so this process must stay small."""
    with ProcessPoolExecutor(1) as pool:
        pool.submit(_write, *arguments).result()


def _write(path: str, kind: str, jobs: int, changes: dict[str, object]) -> None:
    exactshop.write(exactshop.generate(kind, jobs, 20).replace(**changes), path)


if __name__ == "__main__":
    main([start_up, limits, explain, memory], __doc__)
