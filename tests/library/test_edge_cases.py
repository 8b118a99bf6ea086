"""Cases that the random models do not reach, natively and through the portable library."""

import pytest

FRUIT = "enum Fruit = {Apple, Pear, Plum};"

# A model, what it prints, and every solution.
CASES = {
    "a negated relation makes its operands non-negative": (
        "array[1..2] of var -1..1: x; constraint not mset_subset(x, [0, 1]);",
        "show(x)",
        {"[1, 0]", "[1, 1]"},
    ),
    "a reified measure makes its operand non-negative": (
        "array[1..1] of var -2..1: x; var bool: b = mset_card(x) = 1;",
        "show(x) ++ show(b)",
        {"[0]false", "[1]true"},
    ),
    "a single row is a multiset too": (
        "array[1..1, 1..1] of var -1..1: rows; constraint mset_all_different(rows);",
        "show(rows)",
        {"[0]", "[1]"},
    ),
    "a factor is non-negative": (
        "var -2..1: k; constraint mset_card(mset_scale([0, 0], k)) = 0;",
        "show(k)",
        {"0", "1"},
    ),
    "cardinality alone bounds the counts": (
        f"{FRUIT} array[Fruit] of var int: x :: cardinality(3) :: variety(1);",
        "show_mset(x)",
        {"{{Apple, Apple, Apple}}", "{{Pear, Pear, Pear}}", "{{Plum, Plum, Plum}}"},
    ),
    "unbounded items and factors": (
        "array[1..2] of var int: items; var int: k;"
        "constraint mset_eq(mset_scale(mset_of(items, 1..2), k), [3, 3]);",
        "show(items) ++ show(k)",
        {"[1, 2]3", "[2, 1]3"},
    ),
    "items outside the elements are not counted": (
        "array[1..2] of var 0..1: items; constraint mset_card(mset_of(items, 1..3)) = 1;",
        "show(items)",
        {"[0, 1]", "[1, 0]"},
    ),
    "an annotation inside a let": (
        "array[1..2] of var 0..2: x;"
        "constraint let { array[1..2] of var 0..9: y :: cardinality(3) } in mset_eq(x, y);",
        "show(x)",
        {"[1, 2]", "[2, 1]"},
    ),
    "literals and comprehensions match an enum": (
        f"{FRUIT} array[Fruit] of var 0..2: x;"
        "constraint mset_subset([1, 0, 1], x) /\\ mset_eq(x, [min(x[f], 1) | f in Fruit]);",
        "show_mset(mset_plus(x, [0, 0, 1]))",
        {"{{Apple, Plum, Plum}}", "{{Apple, Pear, Plum, Plum}}"},
    ),
    "columns are multisets of the row enum": (
        f"{FRUIT} array[Fruit, 1..1] of var 0..1: table; constraint mset_support(table[.., 1]) = {{Pear}};",
        "show_mset(table[.., 1])",
        {"{{Pear}}"},
    ),
    "Booleans are counts": (
        "array[1..2] of var bool: x; constraint mset_less(x, [0, 1]);",
        "show_mset(x)",
        {"{{}}", "{{1}}"},
    ),
    "empty literals and an empty enum": (
        "enum Nothing = {}; array[Nothing] of var 0..1: x :: cardinality(0);"
        "var bool: b = mset_eq(x, []) /\\ mset_card(mset_union([], [])) = 0 /\\ mset_all_disjoint([||]);",
        "show_mset(x) ++ show(b)",
        {"{{}}true"},
    ),
    "the library's local names do not clash with the model's": (
        "enum Name = {c, e, i, m, low}; int: variety = 1; int: rows = 2;"
        "array[Name] of var 0..2: x :: variety(variety) :: cardinality(rows); constraint mset_in(low, x);",
        "show_mset(x)",
        {"{{low, low}}"},
    ),
    "beside the standard globals": (
        'include "multiset.mzn"; include "globals.mzn";'
        "array[1..2] of var 0..2: x :: cardinality(2); constraint all_different(x);",
        "show(x)",
        {"[0, 2]", "[2, 0]"},
    ),
    "enum items beside a two-dimensional enum array": (
        f"{FRUIT} var Fruit: f; array[0..1, Fruit] of var 0..0: rows;"
        "constraint mset_variety(mset_of([f, Pear], Fruit)) = 2;",
        "show(f)",
        {"Apple", "Plum"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_solutions(each_solver, model_file, case):
    text, shown, expected = CASES[case]
    done = each_solver("-a", model_file(f'{text} output [{shown}, "\\n"];'))
    assert set(done.stdout.splitlines()) == {*expected, "----------", "=========="}
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("order", "choice", "first"),
    [
        ("counts", "max", "[3, 0, 0]"),
        ("variety", "max", "[1, 1, 1]"),
        ("cardinality", "max", "[0, 2, 2]"),
        ("counts", "min", "[0, 1, 2]"),
        ("variety", "min", "[3, 0, 0]"),
        ("cardinality", "min", "[0, 1, 2]"),
    ],
)
def test_search_decides_the_measure_first(each_solver, model_file, order, choice, first):
    text = f"""
        array[1..3] of var 0..3: x;
        constraint exists(i in 1..4)(mset_eq(x, [|3, 0, 0 | 1, 1, 1 | 0, 2, 2 | 0, 1, 2|][i, ..]));
        solve :: mset_search(x, mset_{order}_first, indomain_{choice}) satisfy;
        output [show(x)];"""
    assert each_solver(model_file(text)).stdout.splitlines()[0] == first
