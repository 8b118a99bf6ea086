from pathlib import Path

import pytest

from fzn_multiset.batch.discovery import find_instances
from fzn_multiset.errors import InputError
from tests.batch.support import MODEL


def found(*arguments, notify=pytest.fail):
    instances = find_instances(arguments, Path("results.json"), notify)
    return [
        " ".join(str(path) for path in (each.model, each.data, each.checker) if path) for each in instances
    ]


def test_a_folder_of_folders_pairs_each_model_with_its_own_data(inside):
    inside.write("all/a/model.mzn", 'include "parts/core.mzn";')
    inside.write("all/a/parts/core.mzn", MODEL)
    inside.write("all/a/unused.mzn", "% nothing to solve\npredicate p();")
    inside.write("all/a/model.mzc.mzn", "output [];")
    for name in (
        "a/n10.dzn",
        "a/parts/n9.json",
        "a/n9.dzn",
        "a/.hidden/n.dzn",
        "b/data/n1.dzn",
        "b/notes.txt",
    ):
        inside.write(f"all/{name}", "")
    for name in ("b/b.mzn", "c/one.mzn", "c/two.mzn"):
        inside.write(f"all/{name}", MODEL)
    assert found("all") == [
        *(
            f"all/a/model.mzn all/a/{name} all/a/model.mzc.mzn"
            for name in ("n9.dzn", "n10.dzn", "parts/n9.json")
        ),
        "all/b/b.mzn all/b/data/n1.dzn",
        "all/c/one.mzn",
        "all/c/two.mzn",
    ]
    assert found("all/a", "all/b", "all/c") == found("all")


def test_a_model_and_its_data_may_be_in_folders_side_by_side(inside):
    for name in "ab":
        inside.write(f"all/{name}/model/m.mzn", MODEL)
        inside.write(f"all/{name}/data/n.dzn", "")
    assert found("all") == [f"all/{name}/model/m.mzn all/{name}/data/n.dzn" for name in "ab"]


def test_the_current_folder_and_a_named_checker(inside):
    inside.data(1)
    inside.write("results.json", "")
    assert found(".") == ["pick.mzn data/n1.dzn"]
    inside.write("look.mzc", "")
    assert found("look.mzc", "pick.mzn", "data") == ["pick.mzn data/n1.dzn look.mzc"]


def test_data_that_two_models_could_take_is_refused(inside):
    inside.data(1)
    inside.write("other.mzn", MODEL)
    with pytest.raises(InputError, match=r"any of other\.mzn, pick\.mzn; name one model"):
        found(".")


def test_what_is_left_out_is_said(inside):
    for name in ("compiled/m.mzn", "rivals/a.mzn", "rivals/b.mzn"):
        inside.write(f"all/{name}", MODEL)
    for name in ("compiled/flat/f.fzn", "compiled/g.fzn.json", "rivals/n.dzn", "stray.dzn"):
        inside.write(f"all/{name}", "")
    inside.write("all/plain/no_solve_item.mzn", "var 1..2: x;")
    notes = []
    assert found("all", notify=notes.append) == [
        "all/compiled/flat/f.fzn",
        "all/compiled/g.fzn.json",
        "all/plain/no_solve_item.mzn",
    ]
    places = [note.partition(":")[0] for note in notes]
    assert places == ["Left out all/compiled", "Left out all/rivals", "Left out all/stray.dzn"]


def test_flatzinc_json_is_known_by_its_keys(inside):
    inside.write("flat.json", '{"variables": {}, "constraints": [], "solve": {"method": "satisfy"}}')
    inside.write("data.json", '{"variables": 3}')
    assert found("flat.json") == ["flat.json"]
    with pytest.raises(InputError, match="a data file needs a model"):
        found("data.json")
