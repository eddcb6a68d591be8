"""A schedule as the short text that `exactshop verify --sequence` takes."""

import exactshop
from exactshop.instances import checker
from exactshop.instances.io.claims import Claim
from exactshop.instances.scaling import scale


def as_sequence(problem: exactshop.Problem, schedule: exactshop.Schedule) -> str:
    """Each factory's job order; or where machines differ in order, the job of every operation by rising start."""
    operations = sorted(schedule.operations, key=lambda operation: operation.start)
    if scale(problem).is_permutation:
        operations = [operation for operation in operations if operation.machine == problem.routes[0][0]]
    orders = ([each.job for each in operations if (each.factory or 0) == own] for own in range(problem.factories))
    return " | ".join(" ".join(map(str, order)) for order in orders)


def value_of(problem: exactshop.Problem, sequence: str) -> int:
    """As the checker of schedules finds it."""
    schedule, _ = Claim(sequence=sequence).resolve(problem, scale(problem))
    return int(checker.check(problem, schedule).value)
