"""What dual values prove about the distributed makespan, in exact integers.

Give each job any value u[j]. Some factory then holds jobs S with u(S) ≥ Σ u / F. Call its first few jobs the opening,
and its last few the closing. On each machine k, its makespan is at least the load of S, plus the idle time within the
opening, plus the idle time within the closing, which is timed backwards. With weights w[k] ≥ 0, and the charge
v[j] = Σ w[k] * time[j, k] − u[j] for each job, these add up to

    makespan * Σ w ≥ u(S) + v(S) + weighted idle time ≥ Σ u / F + cheapest opening + cheapest closing,

where an end costs its weighted idle time plus its jobs' charges. The second step needs that the jobs between the ends
have no negative charge. The number of jobs in S is not known, so there is a case for each, with weights of its own:

- K or more: the ends have K jobs together, and no charge is negative.
- Each of some numbers below K: the ends have all the jobs.
- Fewer still: so few jobs cannot reach the value Σ u / F.

The bound is the least over the cases.
"""

from typing import NamedTuple

import numpy as np

from exactshop.instances.data import Integers


def end_lengths(count: int) -> tuple[int, int]:
    """The jobs in the opening and in the closing, of `count` in both."""
    return count - count // 2, count // 2


class Duals(NamedTuple):
    counts: range
    """The jobs in both ends, by case. The last is K."""
    weights: Integers
    """By case and machine."""
    values: Integers
    """By job."""

    @classmethod
    def of(cls, matrix: Integers, counts: range, weights: Integers, last_charges: Integers) -> "Duals":
        """From the weights and the last case's charges. Negative ones count as 0."""
        weights = np.maximum(weights, 0)
        return cls(counts, weights, matrix @ weights[-1] - np.maximum(last_charges, 0))

    def charges(self, matrix: Integers, case: int) -> Integers:
        work: Integers = matrix @ self.weights[case]
        return work - self.values

    def fewest_jobs(self, factories: int) -> int:
        """No fewer jobs can reach the value Σ u / F."""
        reached = np.cumsum(np.append(0, np.sort(self.values)[::-1]))
        return int(np.argmax(reached >= -(-int(reached[-1]) // factories)))

    def bound(self, factories: int, cheapest: list[list[int]]) -> int:
        """`cheapest` has, by case, lower bounds on the cost of an opening and on that of a closing."""
        fewest = self.fewest_jobs(factories)
        if fewest < self.counts[0]:
            return 0
        total = int(self.values.sum())
        bounds = []
        for count, weights, costs in zip(self.counts, self.weights, cheapest, strict=True):
            if count < fewest and count != self.counts[-1]:
                continue
            numerator = total + factories * sum(costs)
            denominator = factories * int(weights.sum())
            if denominator:
                bounds.append(-(-numerator // denominator))  # rounded up
            elif numerator <= 0:  # a positive one would rule the case out
                return 0
        return min(bounds, default=0)


class PricedDuals(NamedTuple):
    """Dual values with the cheapest ends that a search has found, and the bound that follows."""

    bound: int
    duals: Duals
    cheapest: list[list[int]]
    """By case, the costs of the opening and the closing."""
