from itertools import product

import pytest

from fzn_multiset.benchmark.checking import disputes
from fzn_multiset.benchmark.outcome import mean, search_only, solver_only, speed_ups, whole
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.section import answer, figures, literal, losses
from tests.benchmark.support import LIMIT, outcome, proof, time_out

A, B = Row("a", method="minimize"), Row("b", method="minimize")


def test_a_time_out_counts_at_its_limit():
    assert whole(outcome(proof(1), time_out(), proof(3))) == 3
    assert whole(outcome(proof(1), time_out(), time_out())) == LIMIT
    assert solver_only(outcome(time_out(solve=4))) == LIMIT


def test_a_proof_after_the_limit_is_a_time_out():
    late = outcome(proof(LIMIT + 0.5))
    assert (late.proved, whole(late)) == (False, LIMIT)


def test_of_two_runs_the_worse_counts():
    assert whole(outcome(proof(1), proof(2))) == 2
    assert not outcome(proof(1), time_out()).proved
    assert outcome(time_out(7), time_out(9)).objective == 9
    assert outcome(time_out(7, method="maximize"), time_out(9, method="maximize")).objective == 7
    assert outcome(time_out(7), time_out()).objective is None


def test_solver_time_includes_loading_and_has_a_floor():
    measured = outcome(proof(2, solve=0.5, initTime=0.25))
    assert (solver_only(measured), search_only(measured)) == (0.75, 0.5)
    assert search_only(outcome(proof(2, solve=0))) == 0.001


@pytest.mark.parametrize("seeds", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("objective_counts", [False, True])
def test_skipping_seeds_never_changes_a_median(seeds, objective_counts):
    kinds = [proof(1), proof(2), time_out(6), time_out(7), time_out()]
    for records in product(kinds, repeat=seeds):
        ran = next((n for n in range(seeds) if outcome(*records[:n]).settles(seeds, objective_counts)), seeds)
        some, every = outcome(*records[:ran]), outcome(*records)
        assert (whole(some), some.proved) == (whole(every), every.proved)
        assert some.objective == every.objective or not objective_counts


def test_two_time_outs_of_three_settle_the_time_but_not_the_objective():
    assert outcome(time_out(6), time_out(7)).settles(3, objective_counts=False)
    assert not outcome(time_out(6), time_out(7)).settles(3, objective_counts=True)
    assert outcome(time_out(6), time_out(6)).settles(3, objective_counts=True)


def test_speed_ups_are_against_the_best_peer_on_each_row():
    ours = {A: outcome(proof(0.5)), B: outcome(proof(1))}
    peers = [{A: outcome(proof(1)), B: outcome(time_out())}, {A: outcome(time_out()), B: outcome(proof(8))}]
    assert speed_ups(ours, peers, whole) == {A: 2, B: 8}
    assert mean(speed_ups(ours, peers, whole).values()) == pytest.approx(4)
    assert mean(speed_ups(ours, [], whole).values()) is None


def test_a_figure_that_could_not_be_measured_is_left_out():
    assert figures({"a": None, "b": 1.234}) == ["| figure | measured |\n| --- | --: |\n| b | 1.23 |"]
    assert figures({"a": None}) == []


def test_cells():
    cells = [answer(outcome(record)) for record in (proof(0.12345), time_out(87), time_out())]
    assert cells == ["0.123", "[87]", "-"]
    assert literal("a|b\n<i>*") == r"a\|b \<i\>\*"


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (proof(2), proof(1), ["a (2 s; peer 1 s)"]),
        (proof(1), proof(2), []),
        (time_out(5), proof(9), ["a (no proof; peer 9 s)"]),
        (time_out(7), time_out(6), ["a (objective 7; peer 6)"]),
        (time_out(), time_out(6), ["a (no solution; peer 6)"]),
        (time_out(6), time_out(6), []),
    ],
)
def test_losses(ours, theirs, expected):
    assert (
        losses({A: outcome(ours)}, {"slow": {A: outcome(time_out())}, "peer": {A: outcome(theirs)}})
        == expected
    )


@pytest.mark.parametrize(
    ("listed", "records", "disputed"),
    [
        ({"optimum": "5"}, [proof(1, 5), time_out(6), time_out()], False),
        ({"optimum": "5"}, [proof(1, 6)], True),
        ({"optimum": "5"}, [time_out(4)], True),
        ({"optimum": "unsat"}, [time_out(4)], True),
        ({"optimum": "", "best_known": "5"}, [proof(1, 4), time_out(6)], False),
        ({"optimum": "", "best_known": "5"}, [proof(1, 6)], True),
        ({}, [proof(1, 5), time_out(4, who="other")], True),
    ],
)
def test_disputes(listed, records, disputed):
    row = Row("a", method="minimize", listed=listed)
    assert bool(disputes((row, record) for record in records)) == disputed


def test_calling_a_listed_row_unsatisfiable_is_disputed():
    record = proof(1, None)
    record.status = "UNSATISFIABLE"
    assert disputes([(Row("a", method="minimize", listed={"optimum": "5"}), record)]) == [
        "a: the CSV file says the optimum is 5; one says there is no solution"
    ]
