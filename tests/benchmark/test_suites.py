"""The figures of the suites that go by solver time, on made-up runs."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from fzn_multiset.benchmark.checking import disputes
from fzn_multiset.benchmark.outcome import Outcome, solver_only, whole
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.solvers import CP_SAT, OURS, Solver
from fzn_multiset.benchmark.standing import standing, standings
from fzn_multiset.benchmark.suites import cutstock, outside, packings
from tests.benchmark.support import LIMIT, proof, time_out


def proved(seconds, **statistics):
    return Outcome([proof(seconds + 20, solve=seconds, **statistics)], LIMIT, solver_time=True)


def unproved(objective=None, **fields):
    return Outcome([time_out(objective, **fields)], LIMIT, solver_time=True)


ERROR = Outcome([replace(time_out(), status="ERROR")], LIMIT, solver_time=True)


def column(*outcomes):
    return {Row(str(number)): outcome for number, outcome in enumerate(outcomes)}


def test_a_limit_on_solver_time_counts_loading_but_not_flattening():
    assert proved(9, initTime=0.5).proved
    late = proved(9, initTime=1.5)
    assert (late.proved, solver_only(late)) == (False, LIMIT)


def test_cp_sat_is_not_charged_for_the_front_end():
    measured = proved(1, frontEndTime=15)
    assert (whole(measured), solver_only(measured)) == (6, 1)
    case = Solver(CP_SAT, "1").case(Path("model.mzn"), Row("a"), 2)
    assert case.solver_time and case.call.configuration.flags == ("--cp-sat-time-limit", "2000")
    assert (case.limit, case.call.time_limit) == (2, 62)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (proved(9), proved(1), (0, 1, 0)),
        (proved(9), unproved(5), (1, 0, 0)),
        (unproved(5), proved(9), (0, 0, 1)),
        (unproved(5), unproved(6), (1, 0, 0)),
        (unproved(5, method="maximize"), unproved(6, method="maximize"), (0, 0, 1)),
        (unproved(0), unproved(), (1, 0, 0)),
        (unproved(5), unproved(5), (0, 1, 0)),
        (unproved(), ERROR, (0, 1, 0)),
    ],
)
def test_proofs_decide_and_then_objectives(ours, theirs, expected):
    assert standing(column(ours, proved(1)), column(theirs)) == expected


def test_the_table_of_standings():
    ours, theirs = column(proved(1), proved(1), unproved(7)), column(proved(4), ERROR, proved(2))
    assert standings(ours, {"peer": theirs})[1].endswith("| peer | 1 | 1 | 1 | 2 | 1 | 1 | 4 |")
    assert standings(ours, {"peer": theirs})[0].startswith("We prove 2 of 3.")
    assert standings(ours, {}) == []


def test_cutstock_counts_our_proofs_on_every_file_and_lists_every_tenth():
    ours = column(*[proved(0.2)] * 30, unproved())
    sample = list(ours)[::10]
    section = cutstock.section({OURS: ours, "peer": dict.fromkeys(sample, proved(8))}, LIMIT)
    assert section.blocks[1].endswith("| 31 | 30 | 0.2 | 0.2 |")
    assert len(section.blocks[2].splitlines()) == 2 + len(sample)


@pytest.mark.parametrize(
    ("large", "expected"), [(proved(1.5, peakMem=320), ["12", "10"]), (unproved(7, peakMem=40), [])]
)
def test_packings_at_ten_times_the_size(large, expected):
    default = {Row("a x10"): large, Row("b"): proved(1, peakMem=1), Row("a"): proved(0.125, peakMem=32)}
    section = packings.section(default, dict.fromkeys(default, unproved(9, peakMem=50)), LIMIT, {})
    assert re.findall(r"worst row \| (\S+)", "".join(section.blocks)) == expected
    assert "| a |  | 0.125 | 33.6 | [9] | 52.4 |" in section.blocks[1]


def test_the_cost_of_the_lp_leaves_out_where_it_helps_or_a_proof_is_lacking():
    ours = column(proved(1), proved(1.44), proved(1), unproved(), proved(1))
    without = column(proved(1), proved(1), proved(2), proved(1), unproved())
    ((name, ratio),) = outside.cost_of_the_lp(ours, without).items()
    assert "2 of 3 families" in name and ratio == pytest.approx(1.2)


@pytest.mark.parametrize(("method", "disputed"), [("minimize", True), ("maximize", False)])
def test_a_run_tells_which_way_a_listed_optimum_goes(method, disputed):
    row = Row("a", listed={"optimum": "-5"})
    assert bool(disputes([(row, time_out(-6, method=method))])) == disputed
