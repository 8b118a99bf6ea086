"""The figures of the suites that go by solver time, on made-up runs."""

import re
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

from fzn_multiset.benchmark.best_peer import against_the_best, margins
from fzn_multiset.benchmark.checking import disputes
from fzn_multiset.benchmark.outcome import Outcome, solver_only, whole
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import answer_with_gap
from fzn_multiset.benchmark.solvers import CP_SAT, OURS, Solver
from fzn_multiset.benchmark.standing import standing, standings
from fzn_multiset.benchmark.suites import bpplib, cutstock, outside, packings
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


def test_the_best_peer_is_chosen_row_by_row():
    ours = column(unproved(5), unproved(5), proved(1), unproved(5))
    one = column(proved(1), unproved(9), proved(8), unproved(6))
    other = column(unproved(9), unproved(4), proved(2), unproved())
    assert standings(ours, {"one": one, "other": other})[1].splitlines()[2:] == [
        "| one | 2 | 1 | 1 | 2 | 0 | 1 | 8 |",
        "| other | 2 | 1 | 1 | 1 | 0 | 1 | 2 |",
        "| **the best on each row** | 1 | 1 | 2 | 2 | 0 | 1 | 2 |",
    ]


def timed(text, bound=None, method="minimize"):
    last = int(text.rpartition(":")[2]) if text else None
    return unproved(last, method=method, solutionTimes=text, objectiveBound=bound)


@pytest.mark.parametrize(
    ("best_known", "ours", "theirs", "expected"),
    [
        ("", timed("1:150 2:101", 0), [timed("3:100", 90), timed("4:200", 190)], (1, (100, 5), (2, 3))),
        ("99", timed("1:150 2:101"), [timed("3:100")], (1, (inf, inf), (inf, inf))),
        ("", timed("1:-99 2:-100"), [timed("3:-80")], (-25, (inf, inf), (1, inf))),
        (
            "100",
            timed("1:98 2:99", 198, "maximize"),
            [timed("3:90", 99, "maximize")],
            (-10, (100, 10), (2, inf)),
        ),
        ("", timed(""), [timed("3:0")], (inf, (inf, inf), (inf, 3))),
        ("", timed("2:4"), [timed("3:0")], (100, (inf, inf), (inf, 3))),
        ("", proved(2, solutionTimes="1:5"), [timed(""), ERROR], (-inf, (0, inf), (1, inf))),
        ("7", timed(""), [timed("")], (0, (inf, inf), (inf, inf))),
    ],
)
def test_how_far_behind_the_gaps_and_the_times_to_a_good_solution(best_known, ours, theirs, expected):
    assert margins(Row("a", listed={"best_known": best_known}), ours, theirs) == expected


def test_the_margins_are_listed_and_summed_up():
    ours = column(timed("1:100", 50), timed("1:103", 103), timed(""))
    theirs = column(timed("4:101", 0), timed("2:100", 90), timed("5:7"))
    _, rows, summary = against_the_best(ours, {"peer": theirs})
    assert rows.splitlines()[2:] == [
        "| 0 | peer | win | -0.99 | 50 | 100 | 1 | 4 |",
        "| 1 | peer | loss | 3 | 0 | 10 | - | 2 |",
        "| 2 | peer | loss | - | - | - | - | 5 |",
    ]
    assert re.findall(r"(\d+) \|$", summary, re.MULTILINE) == ["1", "2", "3", "50", "100", "1", "3", "4"]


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
    first = dict.fromkeys(default, unproved(solveTime=10)) | {Row("a"): unproved(8, solveTime=0.05)}
    section = packings.section(default, first, dict.fromkeys(default, unproved(9, peakMem=50)), LIMIT, {})
    assert re.findall(r"worst row \| (\S+)", "".join(section.blocks)) == expected
    assert "| a |  | 0.05 | 0.125 s for 5 | 33.6 | [9] | 52.4 |" in section.blocks[1]
    assert "| b |  | - | 1 s for 5 | " in section.blocks[1]


@pytest.mark.parametrize(
    ("method", "objective", "bounds", "expected"),
    [
        ("minimize", 200, [190], "[200], bound 190, gap 5%"),
        ("minimize", -200, [-202, -210], "[-200], bound -210, gap 5%"),
        ("maximize", 200, [202, 210], "[200], bound 210, gap 5%"),
        ("minimize", 200, [190, None], "[200]"),
        ("minimize", 0, [-3], "[0], bound -3"),
        ("minimize", None, [1236700], "-, bound 1236700"),
    ],
)
def test_without_a_proof_the_median_bound_and_its_gap_are_shown(method, objective, bounds, expected):
    records = [time_out(objective, method=method, objectiveBound=bound) for bound in bounds]
    assert answer_with_gap(Outcome(records, LIMIT)) == expected


def test_bpplib_reports_the_files_that_are_tuned_on_apart():
    sets = {
        "Scholl": column(proved(1), proved(2), proved(4)),
        "Waescher": {Row("W_A"): unproved(8, objectiveBound=7)},
        "Hard28": {Row("H8"): proved(3)},
    }
    _, totals, unsolved = bpplib.section(sets).blocks
    assert totals.splitlines()[2:] == [
        "| Scholl | 10 | 2 of 2 | 2 | 1 of 1 | 2 |",
        "| Waescher | 10 | 0 of 0 |  | 0 of 1 | 10 |",
        "| Hard28 | 10 | 1 of 1 | 3 | 0 of 0 |  |",
        "| Scholl + Waescher | 10 | 2 of 2 | 2 | 1 of 2 | 4.47 |",
    ]
    assert unsolved.splitlines()[2:] == [r"| Waescher | W\_A | [8], bound 7, gap 12.5% |"]


def test_the_cost_of_the_lp_leaves_out_where_it_helps_or_a_proof_is_lacking():
    ours = column(proved(1), proved(1.44), proved(1), unproved(), proved(1))
    without = column(proved(1), proved(1), proved(2), proved(1), unproved())
    ((name, ratio),) = outside.cost_of_the_lp(ours, without).items()
    assert "2 of 3 families" in name and ratio == pytest.approx(1.2)


@pytest.mark.parametrize(("method", "disputed"), [("minimize", True), ("maximize", False)])
def test_a_run_tells_which_way_a_listed_optimum_goes(method, disputed):
    row = Row("a", listed={"optimum": "-5"})
    assert bool(disputes([(row, time_out(-6, method=method))])) == disputed
