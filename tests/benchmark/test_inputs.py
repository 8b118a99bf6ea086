import pytest

from fzn_multiset.benchmark.families import Family, families_in
from fzn_multiset.benchmark.rows import steiner_rows
from fzn_multiset.errors import InputError

HEADER = "t,k,v,b,min_variety,optimum\n"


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
        ("t,k,v,b,optimum\n", ":1: the comma-separated header lacks min_variety"),
        (f"{HEADER}2,3,4\n", ":2: expected 6 cells, not 3"),
        (f"{HEADER}2,3,4,2,2,five\n", ":2: optimum cannot be 'five'"),
    ],
)
def test_a_bad_row_is_named(tmp_path, text, message):
    (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        steiner_rows(tmp_path / "rows.csv")
