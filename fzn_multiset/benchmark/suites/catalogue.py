"""Every suite by its name, with the peers that it takes."""

from collections.abc import Callable
from typing import NamedTuple

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.section import Section
from fzn_multiset.benchmark.solvers import CHUFFED, CP_PEERS, CP_SAT, GECODE, PEERS
from fzn_multiset.benchmark.suites import (
    cores,
    cutstock,
    hard,
    linear,
    multiset,
    outside,
    overheads,
    packings,
    paper,
    permutations,
    same_search,
    template,
)


class Suite(NamedTuple):
    run: Callable[[Lab], Section]
    peers: tuple[str, ...]


SUITES = {
    "hard": Suite(hard.run, CP_PEERS),
    "template": Suite(template.run, CP_PEERS),
    "paper": Suite(paper.run, (CHUFFED,)),
    "same-search": Suite(same_search.run, (GECODE,)),
    "overheads": Suite(overheads.run, (GECODE,)),
    "linear": Suite(linear.run, (CP_SAT,)),
    "multiset": Suite(multiset.run, PEERS),
    "packings": Suite(packings.run, ()),
    "permutations": Suite(permutations.run, ()),
    "cores": Suite(cores.run, (CP_SAT,)),
    "cutstock": Suite(cutstock.run, PEERS),
    "outside": Suite(outside.run, CP_PEERS),
}
