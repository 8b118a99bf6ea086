"""Runs lined up, from one file or several, and scored."""

from pathlib import Path

import pytest

from fzn_multiset.batch.lineup import line_up
from fzn_multiset.batch.merging import merged
from fzn_multiset.batch.standings import points, standings
from tests.batch.support import FOUND, GECODE, MODEL, NONE, record

SATISFY = {"method": "satisfy", "objective": None}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        (record(wall=1.9), record(wall=3.2), (0.75, 0.25)),
        (record(wall=0.1), record(wall=0.9), (0.5, 0.5)),
        (record(wall=9), record(status=FOUND, wall=1), (1, 0)),
        (record(status=FOUND, objective=4), record(status=FOUND), (1, 0)),
        (
            record(status=FOUND, objective=4, method="maximize"),
            record(status=FOUND, method="maximize"),
            (0, 1),
        ),
        (record(status=FOUND, objective=5.00001), record(status=FOUND), (0.5, 0.5)),
        (
            record(status=FOUND, wall=12, time_limit=10),
            record(status=FOUND, wall=10.1, time_limit=10),
            (0.5, 0.5),
        ),
        (record(status=NONE, objective=None, wall=9), record(status="UNKNOWN", objective=None), (1, 0)),
        (record(status="ERROR", wall=0), record(status="UNKNOWN", objective=None), (0, 0)),
        (record(status=FOUND, wall=3, **SATISFY), record(status="ALL_SOLUTIONS", **SATISFY), (0.25, 0.75)),
        (
            record(status=FOUND, solutions_wanted=0, **SATISFY),
            record(status="ALL_SOLUTIONS", **SATISFY),
            (0, 1),
        ),
    ],
)
def test_points_follow_the_challenge(one, other, expected):
    assert (points(one, other), points(other, one)) == expected


@pytest.mark.parametrize(("limit", "seconds"), [(60, 60), (None, 8)])
def test_a_failure_is_not_quick(limit, seconds):
    runs = [
        record("crash", "ERROR", None, wall=0.1, time_limit=limit),
        record("slow", wall=8, time_limit=limit),
    ]
    crash, slow = standings(line_up(runs))
    assert (crash.seconds, crash.score, slow.seconds, slow.score) == (seconds, 0, 8, 1)


def test_only_undisputed_instances_that_both_ran_are_scored():
    runs = [
        *(record(name, objective=value, instance="disputed") for name, value in [("a", 1), ("b", 2)]),
        *(record("a", instance="alone"), record("a", wall=3), record("b"), record("c", FOUND)),
    ]
    assert [each.points for each in standings(line_up(runs))] == [
        {"b": 0.25, "c": 1},
        {"a": 0.75, "c": 1},
        {"a": 0, "b": 0},
    ]


def test_two_models_line_up_on_the_same_data_and_not_on_other_data(inside):
    inside.write("other.mzn", MODEL + "constraint x >= 0;")
    inside.data(1)
    runs = [inside.solve(GECODE, model=model, data="data/n1.dzn")[0] for model in ("pick.mzn", "other.mzn")]
    (row,) = line_up(runs)
    assert list(row.cells) == [f"{GECODE} on pick.mzn", f"{GECODE} on other.mzn"] and row.is_contest
    inside.write("data/n1.dzn", "n = 2;")
    runs[1:] = inside.solve(GECODE, model="other.mzn", data="data/n1.dzn")
    assert [len(row.cells) for row in line_up(runs)] == [1, 1]


def test_models_that_differ_are_flagged_and_an_edited_model_is_another_row():
    first = record(problem_hash="1")
    (row,) = line_up([first, record("b", objective=6, model="other.mzn", problem_hash="2")])
    assert list(row.cells) == ["a", "b"]
    assert (row.models_differ, row.disagrees, row.is_contest, row.best) == (True, False, False, None)
    assert [row.version for row in line_up([first, record("b", problem_hash="2")])] == ["1", "2"]


def test_files_from_other_folders_and_machines_line_up():
    files = {
        Path("/runs/one.jsonl"): [record(problem_hash="1")],
        Path("/runs/out/two.jsonl"): [
            record("b", model="/runs/n.mzn", instance="/runs/i.dzn", problem_hash="2")
        ],
        Path("/copied/three.jsonl"): [
            record("c", model="/far/m.mzn", instance="/far/i.dzn", problem_hash="1")
        ],
        Path("/runs/copy.jsonl"): [record(problem_hash="1")],
    }
    (row,) = line_up(merged(files))
    assert (row.instance, list(row.cells)) == ("i.dzn", ["a", "b", "c"])


def test_merging_loses_no_copy_of_a_problem():
    copies = [record("b", instance=f"{folder}/i.dzn", problem_hash="1") for folder in "xy"]
    first = record(problem_hash="1")
    assert merged({Path("one"): [first], Path("two"): copies}) == [first, *copies]
