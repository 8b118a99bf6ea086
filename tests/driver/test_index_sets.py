"""pandas data is read by label."""

import pytest
from pandas import DataFrame, Series

from fzn_multiset.api import InputError, solve

PARTS = {"Part": ["post", "top rail"]}


@pytest.fixture
def received(write):
    """The cells of `v` as the model has them."""

    def cells(kind, value):
        write(
            "m.mzn",
            f"enum Part; enum Size = {{S, 'X L'}}; int: n; {kind}: v :: add_to_output;",
        )
        (solution,) = solve("m.mzn", [PARTS | {"v": value}, write("d.dzn", "n = 2;")])
        return solution["v"]

    return cells


BY_PART_AND_SIZE = DataFrame({"X L": [4, 5_000_000_000], "S": [3.0, 1.0]}, index=["top rail", "post"])


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        ("array[Part] of int", Series({"top rail": 9, "post": 1}), [1, 9]),
        ("array[Part] of int", Series([9, 1]), [9, 1]),
        ("array[1..n] of int", Series([9, 1]), [9, 1]),
        ("array[1..n] of int", Series({2: 9, 1: 1}), [1, 9]),
        ("array[int] of int", Series({2: 9, 1: 1}), [1, 9]),
        ("array[0..max([1] ++ [ceil(n * 0.75)]) % , ]\n] of int", Series([9, 1, 5]).sort_values(), [9, 1, 5]),
        ("array[Part, Size] of int", BY_PART_AND_SIZE, [1, 5_000_000_000, 3, 4]),
        ("array[Size, Part] of int", BY_PART_AND_SIZE.unstack(), [1, 3, 5_000_000_000, 4]),
        ("array[1..n, Size] of int", BY_PART_AND_SIZE.reset_index(drop=True), [3, 4, 1, 5_000_000_000]),
        ("array[1..n, 1..3] of int", DataFrame([[1, 2, 3], [4, 5, 6]]), [1, 2, 3, 4, 5, 6]),
        ("array[Part] of set of int", Series({"top rail": {9}, "post": set()}), [set(), {9}]),
        ("set of int", Series({"a": 9, "b": 1}), {1, 9}),
    ],
    ids=range(12),
)
def test_cells_go_where_their_labels_say(received, kind, value, expected):
    assert received(kind, value) == expected


@pytest.mark.parametrize(
    ("kind", "value", "cause"),
    [
        (
            "array[Part] of int",
            Series({"post": 1, "rail": 9}),
            "has no 'rail', and there is no value for 'top rail'",
        ),
        ("array[Part] of int", Series({"post": 1}), "no value for 'top rail'"),
        ("array[1..n] of int", Series({"post": 1, "top rail": 9}), "has no 'post', 'top rail'"),
        ("array[1..n] of int", Series([9, 1]).sort_values(), "has no '0'"),
        ("array[Size, Part] of int", BY_PART_AND_SIZE, "has no 'top rail', 'post'"),
    ],
    ids=range(5),
)
def test_labels_that_do_not_match_are_refused(received, kind, value, cause):
    with pytest.raises(InputError, match=f"<data>: the value of 'v': its labels do not match.*{cause}"):
        received(kind, value)


def test_a_label_cannot_be_given_twice():
    with pytest.raises(ValueError, match=r"data\['v'\]\['a'\] is given more than once"):
        solve("m.mzn", {"v": Series([1, 2], index=["a", "a"])})


def test_the_model_never_sees_the_wrong_order(write):
    write(
        "m.mzn",
        'enum P; array[P] of int: v; int: k :: add_to_output = assert(v[a] < v[b], "unsorted", v[a]);',
    )
    table = DataFrame({"name": ["c", "a", "b"], "v": [0, 1, 2]}).iloc[1:]
    data = {"P": table["name"], "v": table.set_index("name")["v"].iloc[::-1]}
    assert [each["k"] for each in solve("m.mzn", data)] == [1]
