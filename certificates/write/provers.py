"""Which proofs are tried for a problem, and in which order."""

from exactshop.certificates.write.pieces import Prover
from exactshop.instances.data import ProblemData


def provers_for(data: ProblemData, trees: Prover) -> list[Prover]:
    """The most promising comes first. `trees` writes the trees of the proof `relaxation`."""
    return [prover for prover in (trees,) if prover.applies(data)]
