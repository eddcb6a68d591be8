"""Schedules as users hand them in: a saved result, a JSON schedule, or a sequence of jobs."""

import os
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactshop.instances import plan
from exactshop.instances.cleaning import as_list, is_list
from exactshop.instances.errors import InputError, quote, suggest
from exactshop.instances.exact import is_numeral, whole
from exactshop.instances.formats import certificate_header, files
from exactshop.instances.problem import Problem
from exactshop.instances.scaled import Integers, Scaled
from exactshop.instances.schedule import Schedule

RESULT_VERSION = 1

_SETTINGS = ("problem", "objective", "alpha", "factories")


@dataclass(frozen=True)
class Claim:
    """A schedule or a sequence, not yet matched with a problem."""

    schedule: Schedule | None = None
    sequence: Any = None
    settings: dict[str, Any] = field(default_factory=dict)
    """The arguments of `read` that a saved result carries."""
    file: str | None = None
    staff: Integers | None = None
    """The workers for a sequence that comes without any."""

    def settings_under(self, flags: dict[str, Any]) -> dict[str, Any]:
        """The saved settings, with the flags that are not None in their place."""
        given = {key: value for key, value in flags.items() if value is not None}
        kept = dict(self.settings)
        for key, dependent in (("problem", "factories"), ("objective", "alpha")):
            if key in given and str(given[key]).lower() != kept.get(key):
                kept.pop(dependent, None)
        return kept | given

    def resolve(
        self, problem: Problem, data: Scaled, workers: Any = None, place: Any = None
    ) -> tuple[Schedule, str | None]:
        """The schedule, and for a sequence how its jobs were read: `from 0`, `from 1` or `by name`."""
        try:
            if self.schedule is None:
                return _from_sequence(problem, data, self, workers, place)
            if workers is not None or place is not None:
                raise InputError("--workers and --place go with a sequence; a schedule names its own workers")
            return self.schedule, None
        except InputError as error:
            raise (error.in_file(self.file) if self.file else error) from None


def settings_in(document: dict[str, Any]) -> dict[str, Any]:
    return {key: document[key] for key in _SETTINGS if document.get(key) is not None}


def as_claim(given: Any) -> Claim:
    """A schedule in any form that the functions take. Text is a path."""
    if isinstance(given, Claim):
        return given
    if isinstance(given, str | os.PathLike):
        return read_claim(os.fspath(given))
    if isinstance(given, Schedule):
        return Claim(given)
    if isinstance(getattr(given, "schedule", None), Schedule):  # a result, a point of a front, a move
        header = given._header() if hasattr(given, "_header") else {}
        return Claim(given.schedule, settings=settings_in(header))
    if hasattr(given, "schedule"):
        raise InputError("this result holds no schedule")
    return claim_from(given)


def read_claim(path: str) -> Claim:
    text = "" if certificate_header.is_compressed(path) else files.read_text(path)
    try:
        if not text:
            return claim_from(certificate_header.header_of(path) | {"format": RESULT_VERSION}, path)
        if not text.lstrip().startswith(("{", "[")):
            return Claim(sequence=re.sub(r"#.*", "", text), file=path)
        return claim_from(files.parse_json(text), path)
    except InputError as error:
        raise error.in_file(path) from None


def claim_from(document: Any, file: str | None = None) -> Claim:
    """The claim in a result's JSON object, in its `schedule` object, or in a list of operations or of jobs."""
    if isinstance(document, str):
        return Claim(sequence=document, file=file)
    if not isinstance(document, dict):
        items = as_list(document, "a schedule")
        if any(isinstance(item, dict) or hasattr(item, "start") for item in items):
            return Claim(Schedule(items), file=file)
        return Claim(sequence=items, file=file)
    files.check_version(document, RESULT_VERSION)
    settings = settings_in(document)
    body = document.get("schedule", document)
    if isinstance(body, dict) and "operations" in body:
        return Claim(Schedule(body["operations"]), settings=settings, file=file)
    if "points" in document:
        raise InputError('this is a Pareto front: save one of its "points" on its own')
    if "times" in document:
        raise InputError("this is an instance, not a schedule")
    raise InputError('found no schedule: expected {"schedule": {"operations": [{"job": 0, "machine": 0, "start": 0}]}}')


def _from_sequence(problem: Problem, data: Scaled, claim: Claim, workers: Any, place: Any) -> tuple[Schedule, str]:
    parts = _split(claim.sequence, "the sequence", problem.job_names)
    if len(parts) > problem.factories:
        raise InputError(f"the sequence has {len(parts)} parts, but the number of factories is {problem.factories}")
    if len(parts) == 1 < data.factories:
        raise InputError(f'the sequence must give each of the {problem.factories} factories its jobs: "1 3 | 2 4"')
    words = [word for part in parts for word in part]
    jobs, counting = _indices(words, "job", problem.jobs, problem.job_names)
    if place is not None and data.insertion is None:
        raise InputError("--place was given, but no workers are inserted into this shop")
    staff = claim.staff if data.insertion or claim.staff is not None else _staff(problem, workers, counting)
    repeats = not data.one_order and len(jobs) > data.jobs
    seen = Counter(jobs.tolist())
    for job, route in enumerate(problem.routes):
        if seen[job] != (needed := len(route) if repeats else 1):
            called = quote(problem.job_names[job]) if counting == "by name" and problem.job_names else None
            who = f"job {called or job + (counting == 'from 1')} (jobs read {counting})"
            rule = f"once for each of its {needed} operations" if repeats else "once"
            raise InputError(f"{who} appears {seen[job]} times in the sequence, but must appear {rule}")
    if data.insertion is not None:
        found = _placed(problem, data, jobs, workers, place, int(counting != "from 0"))
    elif repeats:
        found = plan.from_order(data, np.argsort(np.argsort(jobs, kind="stable")), staff)
    elif data.line:
        orders = np.split(jobs, np.cumsum([len(part) for part in parts])[:-1])
        found = plan.from_sequences(data, orders, staff)
    else:
        found = plan.from_job_order(data, jobs, staff)
    return plan.to_schedule(data, found), counting


def _placed(problem: Problem, data: Scaled, jobs: Integers, workers: Any, place: Any, base: int) -> plan.Plan:
    if place is None:
        raise InputError("a sequence needs the machine of the inserted workers too, such as --place 3")
    machine = _indices([place], "machine", problem.machines, problem.machine_names, base)[0][0]
    lanes = np.zeros(data.jobs, np.int64)
    if workers is not None or data.is_doubled:
        given = [] if workers is None else _split(workers, "workers", problem.worker_names)
        if len(words := [word for part in given for word in part]) != data.jobs:
            raise InputError(f"--workers must give the worker of each of the {data.jobs} jobs, in their sequence")
        lanes[jobs] = _indices(words, "worker", problem.workers, problem.worker_names, base)[0]
    return plan.from_placement(data, jobs, data.line.index(machine), lanes)


def _staff(problem: Problem, workers: Any, job_counting: str) -> Integers | None:
    if workers is None:
        if problem.workers:
            raise InputError('a sequence needs the worker of each machine too, such as --workers "2 1 3"')
        return None
    if not problem.workers:
        raise InputError("--workers was given, but this instance has no workers")
    words = [word for part in _split(workers, "workers", problem.worker_names) for word in part]
    if len(words) != problem.machines:
        raise InputError(f"--workers has {len(words)} entries, but needs {problem.machines}: one for each machine")
    return _indices(words, "worker", problem.workers, problem.worker_names, int(job_counting != "from 0"))[0]


def _split(given: Any, what: str, names: tuple[str, ...] | None) -> list[list[Any]]:
    """The words of each factory's part. Where a name holds a space, commas or line ends alone separate them."""
    if isinstance(given, str):
        spaced = any(len(name.split()) > 1 for name in names or ()) and re.search(r"[,;\n]", given.strip())
        parts = [re.split(r"[,;\n]" if spaced else r"[,;\s]", part.strip().strip("[]()")) for part in given.split("|")]
        return [[word.strip() for word in part if word.strip()] for part in parts]
    items = as_list(given, what)
    return [as_list(item, f"a part of {what}") for item in items] if any(map(is_list, items)) else [items]


def _indices(
    words: list[Any], kind: str, count: int, names: tuple[str, ...] | None, default: int = 1
) -> tuple[Integers, str]:
    """Names if all the words are, else numbers: from 0 if 0 is among them, from 1 if `count` is, else `default`."""
    if not words:
        raise InputError("the sequence is empty")
    index = {name: place for place, name in enumerate(names or ())}
    if all(isinstance(word, str) and word in index for word in words):
        return np.array([index[word] for word in words], np.int64), "by name"
    for word in words:
        if isinstance(word, str) and not is_numeral(word) and word not in index:
            raise InputError(f"there is no {kind} {quote(word)}{suggest(word, index)}")
    numbers = [whole(word, f"{kind} number {place} of the list") for place, word in enumerate(words, 1)]
    base = 0 if 0 in numbers else 1 if count in numbers else default
    if max(numbers) >= count + base:
        raise InputError(f"there is no {kind} {max(numbers)}: counted from {base}, the last is {count + base - 1}")
    return np.array(numbers, np.int64) - base, f"from {base}"
