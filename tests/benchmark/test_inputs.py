from pathlib import Path

import pytest

from fzn_multiset.benchmark.families import Family, families_in
from fzn_multiset.benchmark.rows import model_rows, steiner_rows
from fzn_multiset.benchmark.suites import packings
from fzn_multiset.errors import InputError

HEADER = "t,k,v,b,min_variety,optimum\n"
MODELS = "name,model,data,optimum\n"
BENCHMARK = Path(__file__).parents[2] / "instances/benchmark"


def test_the_choice_from_each_family(tmp_path):
    files = {
        "data/a.mzn": '% solve satisfy;\nstring: s = "solve"; /* solve */',
        "data/b.mzn": "solve satisfy;",
        "data/c.mzn": "solve satisfy;",
        "data/1.dzn": "n=100;",
        "data/2.dzn": "n=1;",
        "data/deep/3.dzn": "n=10;",
        "models/a.mzn": "solve satisfy; ",
        "models/b.mzn": "solve satisfy;  ",
        "models/c.mzn": "solve satisfy;",
        "neither/a.dzn": "n=1;",
        "README": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert families_in(tmp_path) == [
        Family("data", tmp_path / "data/b.mzn", tmp_path / "data/deep/3.dzn"),
        Family("models", tmp_path / "models/a.mzn", None),
    ]


def test_rows_as_a_spreadsheet_saves_them(tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text(f"{HEADER},,,,,\n2, 3,4,2,2,5\n", encoding="utf-16", newline="\r\n")
    [row] = steiner_rows(path)
    assert (row.parameters, row.best_known) == ("t=2;k=3;v=4;b=2;min_variety=2;", 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,k,v,b,optimum\n", ":1: the header lacks min_variety"),
        (f"{HEADER}2,3,4\n", ":2: b cannot be ''"),
        (f"{HEADER}2,3,4,2,2,5,6\n", ":2:7: row 2, column 7: '6' has no heading"),
        (f"{HEADER}2,3,4,2,2,five\n", ":2: optimum cannot be 'five'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, text, message):
    (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        steiner_rows(tmp_path / "rows.csv")


def test_a_header_in_words(tmp_path):
    (tmp_path / "m.mzn").touch()
    (tmp_path / "rows.csv").write_text("Name;Model;Data;Optimum;Best Known\na;m.mzn;;;-3\n")
    assert [row.best_known for row in model_rows(tmp_path / "rows.csv")] == [-3]


def test_the_listed_models_are_there():
    suites = "linear", "multiset", "coupled", "mixed", "practice", "test"
    assert [len(model_rows(BENCHMARK / name / "rows.csv")) for name in suites] == [16, 18, 16, 20, 24, 24]
    assert packings.rows_in(BENCHMARK / "packings/rows.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "rows.csv: cannot read the file: No such file"),
        (MODELS, "there is no row below the header"),
        ("name,model,optimum\n", ":1: the header lacks data"),
        ("name,model,data,optimum,data\n", ":1: the header has data twice"),
        (f"{MODELS}a,,,\n", ":2: model cannot be ''"),
        (f"{MODELS}\na,m.mzn,lost.dzn,\n", ":3: there is no file 'lost.dzn'"),
        (f"{MODELS}a,m.mzn,,1.5\n", ":2: optimum cannot be '1.5'"),
        (f"{MODELS}a,m.mzn,,\na,m.mzn,d.dzn,\n", ":3: an earlier row is also called 'a'"),
        (f"{MODELS}a,m.mzn,,\nb,./m.mzn,,\n", ":3: this is the same instance as 'a'"),
        (f"{MODELS}a x10,m.mzn,,\n", "'a x10' needs a row called 'a'"),
    ],
)
def test_a_bad_list_of_models_is_named(tmp_path, text, message):
    for name in ("m.mzn", "d.dzn"):
        (tmp_path / name).touch()
    if text is not None:
        (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        packings.rows_in(tmp_path / "rows.csv")
