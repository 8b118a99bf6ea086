import json

import pytest

from fzn_multiset.batch.flat_json import as_flatzinc
from fzn_multiset.errors import InputError
from tests.batch.support import GECODE, OPTIMAL

DOCUMENT = {
    "version": "1.0",
    "variables": {
        "alias": {"type": "int", "rhs": "x"},
        "x": {"type": "int", "domain": [[1, 2], [5, 6]]},
        "y": {"type": "int", "domain": [[0, 6]]},
        "sure": {"type": "bool", "domain": [[True, True]]},
        "s": {"type": "set of int", "domain": [[1, 3]]},
        "total": {"type": "int", "domain": [[0, 99]], "defined": True, "introduced": True},
    },
    "arrays": {"pair": {"a": ["x", "y", 4]}, "weights": {"a": [2, 1, -1]}},
    "constraints": [
        {"id": "int_lin_eq", "args": ["weights", ["x", "y", "total"], 0], "defines": "total"},
        {"id": "int_lt_reif", "args": ["x", "y", "sure"], "ann": ["domain"]},
        {"id": "set_eq", "args": ["s", {"set": [[1, 2]]}]},
        {
            "id": "bool_clause",
            "args": [["sure"], []],
            "ann": [{"id": "mzn_constraint_name", "args": [{"string": "a;"}]}],
        },
    ],
    "output": ["alias", "pair", "s"],
    "solve": {
        "method": "maximize",
        "objective": "total",
        "ann": [{"id": "int_search", "args": ["pair", "input_order", "indomain_min", "complete"]}],
    },
}


def test_any_solver_runs_flatzinc_json(inside):
    inside.write("flat.fzn.json", json.dumps(DOCUMENT))
    for run in inside.solve("multiset", GECODE, model="flat.fzn.json"):
        assert (run.status, run.method, run.objective) == (OPTIMAL, "maximize", 16), run.error
        assert (run.solution["alias"], run.solution["pair"]) == (5, [5, 6, 4])


def test_floats_and_a_solvers_own_predicates(inside):
    document = {
        "variables": {"f": {"type": "float", "domain": [[0, 2.5]]}}
        | {name: {"type": "int", "domain": [[1, 2]]} for name in "ab"},
        "constraints": [
            {"id": "all_different_int", "args": [["a", "b"]]},
            {"id": "int_lt", "args": [1, "a"]},
        ],
        "output": ["b"],
        "solve": {"method": "maximize", "objective": "f"},
    }
    inside.write("flat.fzn.json", json.dumps(document))
    (run,) = inside.solve(GECODE, model="flat.fzn.json")
    assert (run.objective, run.solution) == (2.5, {"f": 2.5, "b": 1}), run.error


def test_a_faulty_file_is_that_runs_error(inside):
    inside.write("flat.fzn.json", '{\n"variables": }')
    (run,) = inside.solve("puppet", model="flat.fzn.json")
    assert run.error.startswith(f"{inside.folder}/flat.fzn.json:2:14: this is not JSON")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": "2.0"}, "version '2.0' is not supported"),
        ({"output": ["absent"]}, "'absent' is missing"),
        ({"solve": {"method": "minimize"}}, "'objective' is missing"),
        ({"constraints": [{"id": "a(1); b", "args": []}]}, "is not a name"),
        ({"constraints": 3}, "wrong type"),
    ],
)
def test_what_is_not_flatzinc_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        as_flatzinc(json.dumps(DOCUMENT | change).encode(), "flat.fzn.json")
