"""An earlier solution, in each form that is printed or stored, against today's shapes."""

import json

import pytest

from fzn_multiset.driver.matching import Matching, Shape
from fzn_multiset.driver.solution_file import read_solution, solution_of
from fzn_multiset.errors import InputError
from tests.batch.support import record

# Since the solutions below, "shelf" has been inserted and "leg" has gone.
PARTS = ["post", "shelf", "top rail", "foot"]
SHAPES = {
    "cut": Shape("int", [range(2), PARTS]),
    "x": Shape("int", [range(2, 5)], is_optional=True),
    "z": Shape("int", [range(3)]),
    "deep": Shape("bool", [range(1, 3), ["a", "b"], PARTS]),
    "best": Shape("int", members=PARTS),
    "some": Shape("set", members=PARTS),
    "k": Shape("int", [["A(1)", "A('x y')"]], ["A(1)", "A('x y')"]),
    "f": Shape("float"),
    "n": Shape("int"),
}


@pytest.fixture
def matched(write):
    def match(text):
        matching = Matching(read_solution(write("plan", text)), SHAPES)
        warning = matching.warning()
        return matching.cells, warning and warning.cause

    return match


@pytest.mark.parametrize(
    ("text", "cells", "warning"),
    [
        (
            "cut = \n[|  post: 'top rail': leg: \n | 1: 1, 2, 3\n | 2: 4, 5, 6\n |];",
            {"cut": {4: 1, 6: 2}},
            "passed over cut[2, ..], cut[.., leg], for which the model has no place",
        ),
        ("cut = [| 0: 1, 2, 3, 4 |];", {"cut": {0: 1, 1: 2, 2: 3, 3: 4}}, None),
        ("cut = array2d(0..0, 1..2, [1, -2]);", {"cut": {0: 1, 1: -2}}, "matched cut by position"),
        ("cut = [0, 1, 2, 3, 4, 5, 6, 7];", {"cut": {at: at for at in range(8)}}, None),
        ("cut = [0, 1, 2]; n = 1; old = 2; _objective = 1;", {"n": {0: 1}}, "passed over old, cut, for"),
        ("x = [7, 8, 9];", {"x": {0: 8, 1: 9}}, "passed over x[1],"),
        ("x = [3: 7, <>];", {"x": {1: 7, 2: None}}, None),
        ('{"z": [7, null]}', {"z": {0: 7}}, "no value of its variable: z[1] from line 1 is absent"),
        (
            '{"f": 1,\n"cut": [[1, 2, 3, 4], [5, "six", 7, 8]], "n": null}',
            {"f": {0: 1}, "cut": {at: at + 1 for at in range(8) if at != 5}},
            "cut[1, shelf] from line 2 is the word 'six', n from line 2 is absent",
        ),
        ("z = [7, 8, 9];", {"z": {0: 7, 1: 8, 2: 9}}, None),
        ('{"x": [7, 8, 9, 10]}', {"x": {0: 7, 1: 8, 2: 9}}, "passed over x[the last 1]"),
        ('{"cut": {"1": {"foot": 2.0}}}', {"cut": {7: 2}}, None),
        ("best = 'top rail'; f = -2.5e-07;", {"best": {0: 3}, "f": {0: -2.5e-07}}, None),
        ("best = leg; some = {leg, foot};", {"some": {0: {4}}}, "leg as a value of best, leg as a value of"),
        ("some = shelf..foot union {1};", {"some": {0: {1, 2, 3, 4}}}, None),
        ('{"some": {"set": [[1, 2], {"e": "foot"}]}}', {"some": {0: {1, 2, 4}}}, None),
        ("k = [A('x y'): A(1)];", {"k": {1: 1}}, None),
        ('{"k": [{"c": "A", "e": {"e": "x y"}}, 1]}', {"k": {0: 2, 1: 1}}, None),
        (
            "deep = array3d(2..2, b..b, shelf..'top rail', [true, false]);",
            {"deep": {13: True, 14: False}},
            None,
        ),
        (
            "deep = array3d(1..1, a..a, post..foot, [true, false]); cut = [| post: foot: | 0: 1, 2 |];",
            {"deep": {0: True, 3: False}, "cut": {0: 1, 3: 2}},
            None,
        ),
        (
            "deep = array3d(1..1, a..b, post..foot, [true, true, true, false, false, false]);",
            {"deep": {0: True, 1: True, 2: True, 4: False, 5: False, 6: False}},
            "matched deep by position",
        ),
        ('n = 1; r = (a: 1, b: [2]); _output = "a;" ++ "b";', {"n": {0: 1}}, "passed over r,"),
    ],
    ids=range(22),
)
def test_cells_go_by_index_and_by_name(matched, text, cells, warning):
    found, said = matched(text)
    assert found == cells
    assert warning in said if warning else said is None


def stream(*sections):
    messages = [{"type": "solution", "output": each} for each in sections]
    messages = [{"type": "statistics"}, *messages, {"type": "status"}]
    return "\n".join(json.dumps(each, sort_keys=True) for each in messages)


@pytest.mark.parametrize(
    "text",
    [
        "% a comment\nn = 1;\n----------\n%%%mzn-stat: a=1\nn = 2;\n----------\n==========\n% more\n",
        'fzn-multiset: warning: x\r\n{"n": 1}\r\n----------\r\n{\r\n"n": 2}\r\n% time\r\n----------\r\n',
        stream({"dzn": "n = 1;"}, {"dzn": "n = 2;\n", "raw": "n = 2;\n"}),
        "Warning: x\n" + stream({"json": {"n": 2, "_output": "text"}}),
        stream({"default": "n = 2;"}),
        "".join(record(solution=each).to_line() for each in ({"n": 1}, {"n": 2}, None)),
    ],
    ids=range(6),
)
def test_the_last_solution_counts(matched, text):
    assert matched(text) == ({"n": {0: 2}}, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("----------\n\ncost = 3 patterns = 2\n", "plan:3: expected `;` but found 'patterns'. Text from a"),
        ("Bar 1: post\n", "plan:1: expected `name = value;`.*own output item.*add --output-mode dzn"),
        (stream({"raw": "a = 1;\nBar 1: post"}), "plan:2: expected `name = value;`.*own output item"),
        (stream({"raw": "n = 1;"})[:-3], "plan:3: this is not JSON"),
        (stream(), "plan: there is no solution in this file"),
        ("n = 1;\nx = [1,\n2", "plan:3: expected `,` or `]` but found the end"),
        ("cut = [| 1, 2\n | 3 |];", "plan:2: expected a row of 2 cells, not 1"),
        ("cut = [| a: b: | 0: 1, 2 | 3, 4 | a: 5, 6 |];", "plan:1: expected 3 different indices, not 2"),
        ("x = [2: 1, 2: 1];", "plan:1: expected 2 different indices, not 1"),
        ("x = [1.5: 1];", "plan:1: an index must be an integer or a member of an enum"),
        ("\nx = array1d(1..3, [1]);", "plan:2: the index sets of this array have 3 cells, not 1"),
        ("x = array1d([1]);", "plan:1: array1d takes its index sets and then a list"),
        ("n = 1;\nn = 2;", "plan:2: n is given twice"),
        ("f = 1;\nn = 1.5;", "plan:2: n is of type int, and cannot be 1.5"),
        ('{"f": 1,\n"n": [1]}', "plan:2: n is no array in the model"),
        ('{"cut": [[1], 2]}', "plan:1: cut has 2 dimensions, and 2 is not a row"),
        ("some = 1..99999999999;", "plan:1: some has a set of more than"),
        ("x = " + "[" * 5000, "plan: a number is too long, or arrays are nested too deeply"),
        ("other = 1;", "plan: this gives no value to any variable of the model; there is no place for other"),
        ('{"n": "two"}', "plan: this gives no value to any .*; n from line 1 is the word 'two'"),
        ('{"f": "two"}', "plan:1: f is of type float, and cannot be 'two'"),
    ],
    ids=range(21),
)
def test_a_fault_has_its_line(matched, text, message):
    with pytest.raises(InputError, match=message):
        matched(text)


def test_pythons_values():
    values = {"cut": {(1, "foot"): 3}, "x": (1, None), "some": {"post"}, "best": "shelf", "f": 0.1}
    assert Matching(solution_of(values, "start"), SHAPES).cells == {
        "cut": {7: 3},
        "x": {0: 1, 1: None},
        "some": {0: {1}},
        "best": {0: 2},
        "f": {0: 0.1},
    }
