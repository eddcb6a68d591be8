"""Times a batch of job sequences on one flow line."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def leaving_times(free: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """When one more job with these times leaves each machine. All three have a row for each machine."""
    leaves = np.array(times, order="C")
    leaves[0] += free[0]
    for machine in range(1, len(free)):
        leaves[machine] += np.maximum(leaves[machine - 1], free[machine])
    return leaves
