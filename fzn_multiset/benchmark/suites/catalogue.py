"""Every suite by its name: what it measures, the peers that it takes, and when it runs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.section import Section
from fzn_multiset.benchmark.solvers import CHUFFED, CP_PEERS, CP_SAT, GECODE, MIP_PEERS, PEERS
from fzn_multiset.benchmark.suites import (
    bpplib,
    cores,
    cutstock,
    hard,
    outside,
    overheads,
    packings,
    paper,
    permutations,
    proofs,
    same_search,
    soundness,
    template,
)
from fzn_multiset.benchmark.suites.contests import Contest


class Suite(NamedTuple):
    """It runs by `default`, or only if it is `named`, or only with a folder from `outside`."""

    run: Callable[[Lab], Section]
    peers: tuple[str, ...]
    summary: str
    when: Literal["default", "named", "outside"] = "default"


_STRONGEST = (CP_SAT, *MIP_PEERS)
_AS_WRITTEN = (
    "The models have no search annotation, redundant constraint or symmetry breaking, and the peers get the "
    "portable multiset library."
)
_LINEAR = Contest("linear", "Linear models")
_MULTISET = Contest("multiset", "Multiset problems", _AS_WRITTEN, plotted=True)
_UNSEEN = Contest("unseen", "More multiset problems", "Despite the folder's name, these count as tuned on.")
_COUPLED = Contest("coupled", "Coupled rows")
_MIXED = Contest(
    "mixed", "Continuous variables", "Our answers are exact, and the peers' hold within tolerances."
)
_PRACTICE = Contest("practice", "Practice problems", "The solver is tuned on these.", close=True)
_TEST = Contest("test", "Test problems", "The solver must not be tuned on these.", close=True)


def _in_three_parts(contest: Contest, suite: Suite) -> dict[str, Suite]:
    name = contest.folder
    long = replace(contest, title=f"{contest.title}, with more time", seconds=60, rows="large")
    on_two = replace(contest, title=f"{contest.title} on two cores", two_cores=True)
    return {
        name: suite,
        f"{name}-long": Suite(long.run, suite.peers, f"the large instances of `{name}`, for 60 s", "named"),
        f"{name}-cores": Suite(
            on_two.run, (CP_SAT,), f"`{name}` on two cores, against CP-SAT's eight workers", "named"
        ),
    }


SUITES = {
    "hard": Suite(
        hard.run, PEERS, "hard Steiner rows against every peer, and what each technique contributes"
    ),
    "template": Suite(template.run, PEERS, "template design against every peer"),
    "paper": Suite(
        paper.run,
        (CHUFFED, CP_SAT),
        "the paper's Tables 2 and 3, and the same rows against Chuffed and CP-SAT",
    ),
    "same-search": Suite(same_search.run, (GECODE,), "Gecode's search tree, without learning"),
    "overheads": Suite(
        overheads.run, (GECODE,), "start-up, loading, cost per node, and memory in a long run"
    ),
    "linear": Suite(_LINEAR.run, (CP_SAT,), "textbook linear models against CP-SAT"),
    "multiset": Suite(_MULTISET.run, PEERS, "nine multiset problems against every peer"),
    "unseen": Suite(_UNSEEN.run, PEERS, "five more, which by now count as tuned on too"),
    "coupled": Suite(_COUPLED.run, PEERS, "eight problems whose rows are coupled, against every peer"),
    "mixed": Suite(_MIXED.run, MIP_PEERS, "ten problems with continuous variables, against HiGHS and SCIP"),
    **_in_three_parts(
        _PRACTICE,
        Suite(_PRACTICE.run, _STRONGEST, "twelve problems against the best of CP-SAT, HiGHS and SCIP"),
    ),
    **_in_three_parts(
        _TEST,
        Suite(_TEST.run, _STRONGEST, "as `practice`, on twelve problems that are not for tuning", "named"),
    ),
    "packings": Suite(packings.run, _STRONGEST, "reworded packing models, with and without patterns"),
    "permutations": Suite(permutations.run, (CP_SAT,), "time and memory for permutations of 1,000 elements"),
    "cores": Suite(
        cores.run, (CP_SAT,), "proofs on one core and on two; two cores against CP-SAT's eight workers"
    ),
    "cutstock": Suite(
        cutstock.run,
        PEERS,
        "each file in the subfolder cutstock, and every tenth against every peer",
        "outside",
    ),
    "bpplib": Suite(bpplib.run, (), "samples of the bin packing sets of BPPLIB", "outside"),
    "outside": Suite(
        outside.run,
        CP_PEERS,
        "a middle-sized instance of each subfolder, against the constraint solvers",
        "outside",
    ),
    "outside-cores": Suite(
        outside.run_on_two_cores,
        (CP_SAT,),
        "the same on two cores, against CP-SAT with eight workers",
        "outside",
    ),
    "proofs": Suite(
        proofs.run, (), "the cost of --proof and check-proof; with --outside, on those models too"
    ),
    "soundness": Suite(
        soundness.run, (), "the other suites' instances, each checked against its best solution"
    ),
}
