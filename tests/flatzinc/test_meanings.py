import itertools
import json

import pytest

from fzn_multiset.flatzinc import meanings
from fzn_multiset.flatzinc.meanings import all_meanings, define, lookup
from fzn_multiset.model.variables import IntSet

S = frozenset
T, F = True, False

# A name, arguments that satisfy it, and arguments that do not.
CASES = [
    ("int_eq", (1, 1), (1, 2)),
    ("int_ne", (1, 2), (1, 1)),
    ("int_le", (1, 1), (2, 1)),
    ("int_lt", (1, 2), (1, 1)),
    ("int_lin_eq", ((2, -1), (3, 4), 2), ((), (), 1)),
    ("int_lin_ne", ((), (), 1), ((2, -1), (3, 4), 2)),
    ("int_lin_le", ((2, -1), (3, 4), 2), ((2**62, 2**62), (2, 2), 0)),
    ("int_abs", (-2, 2), (-2, -2)),
    ("int_plus", (1, 2, 3), (3, 2, 1)),
    ("int_times", (-2, 3, -6), (2**32, 2**32, 0)),
    ("int_div", (-7, 2, -3), (0, 0, 0)),
    ("int_mod", (-7, 2, -1), (0, 0, 0)),
    ("int_pow", (-1, 2**63 - 1, -1), (2, 2**63 - 1, 0)),
    ("int_pow_fixed", (2, 62, 2**62), (0, -1, 0)),
    ("int_min", (1, 2, 1), (1, 2, 2)),
    ("int_max", (1, 2, 2), (1, 2, 1)),
    ("array_int_minimum", (1, (2, 1)), (0, ())),
    ("array_int_maximum", (2, (2, 1)), (0, ())),
    ("array_int_element", (2, (5, 6), 6), (0, (5, 6), 6)),
    ("array_var_int_element", (1, (5, 6), 5), (3, (5, 6), 6)),
    ("array_bool_element", (2, (T, F), F), (1, (), F)),
    ("array_var_bool_element", (1, (T, F), T), (1, (T, F), F)),
    ("array_set_element", (1, (IntSet.of([1, 3]),), S({1, 3})), (1, (IntSet.of([1, 3]),), S({1}))),
    ("array_var_set_element", (1, (S({1}),), S({1})), (0, (S({1}),), S({1}))),
    ("bool2int", (T, 1), (T, 2)),
    ("bool_eq", (F, F), (T, F)),
    ("bool_le", (T, T), (T, F)),
    ("bool_lt", (F, T), (T, T)),
    ("bool_not", (T, F), (F, F)),
    ("bool_xor", (T, F), (T, T)),
    ("bool_xor", (T, T, F), (T, F, F)),
    ("bool_and", (T, F, F), (T, T, F)),
    ("bool_or", (T, F, T), (F, F, T)),
    ("bool_clause", ((F,), (T, F)), ((F,), (T,))),
    ("bool_lin_eq", ((2, 3), (T, F), 2), ((2, 3), (T, F), 3)),
    ("bool_lin_le", ((2, 3), (T, F), 3), ((2, 3), (T, T), 4)),
    ("array_bool_and", ((), T), ((T, F), T)),
    ("array_bool_or", ((), F), ((T, F), F)),
    ("array_bool_xor", ((T, T, T),), ((),)),
    ("set_in", (1, S({1})), (1, S())),
    ("set_card", (S({4, 5}), 2), (S(), 1)),
    ("set_eq", (S(), S()), (S(), S({1}))),
    ("set_ne", (S(), S({1})), (S(), S())),
    ("set_subset", (S({1}), S({1})), (S({1, 2}), S({1}))),
    ("set_superset", (S({1, 2}), S({1})), (S({1}), S({1, 2}))),
    ("set_le", (S({1}), S({1})), (S({2}), S({1, 2}))),
    ("set_lt", (S({1, 3}), S({2})), (S({1}), S({1}))),
    ("set_union", (S({1}), S({2}), S({1, 2})), (S({1}), S({2}), S())),
    ("set_intersect", (S({1, 2}), S({2}), S({2})), (S({1}), S({2}), S({2}))),
    ("set_diff", (S({1, 2}), S({2, 3}), S({1})), (S({1, 2}), S({2, 3}), S({3}))),
    ("set_symdiff", (S({1, 2}), S({2, 3}), S({1, 3})), (S({1, 2}), S({2, 3}), S({1}))),
]


@pytest.mark.parametrize(("name", "true", "false"), CASES)
def test_definition_and_reified_form(name, true, false):
    for args, expected in [(true, True), (false, False)]:
        assert lookup(name, len(args)).holds(*args) is expected
        if reified := lookup(name + "_reif", len(args) + 1):
            assert reified.holds(*args, expected)
            assert not reified.holds(*args, not expected)
            implied = lookup(name + "_imp", len(args) + 1)
            assert (implied.holds(*args, True), implied.holds(*args, False)) == (expected, True)


def test_every_builtin_has_a_case():
    names = {m.name.removesuffix("_reif").removesuffix("_imp") for m in all_meanings()}
    builtins = {name for name in names if not name.startswith("fzn_")}
    assert builtins == {name for name, _, _ in CASES}


def test_a_name_leads_to_the_file_that_defines_it():
    source = {file: (meanings.__path__[0] + f"/{file}.py") for file in ("integer", "boolean", "sets")}
    for name, _, _ in CASES:
        with open(source[meanings.group_of(name)], encoding="utf-8") as file:
            assert f'define("{name}"' in file.read()


def test_division_powers_and_set_order_are_what_minizinc_computes(minizinc, tmp_path):
    model = tmp_path / "tables.mzn"
    model.write_text("""
        set of int: R = -4..4;
        array [int] of set of int: sets = [{i | i in 1..3 where m div pow(2, i - 1) mod 2 = 1} | m in 0..7];
        output [showJSON([x div y | x, y in R where y != 0]), "\\n",
                showJSON([x mod y | x, y in R where y != 0]), "\\n",
                showJSON([pow(x, y) | x in R, y in 0..4]), "\\n",
                showJSON([sets[i] < sets[j] | i, j in 1..8]), "\\n"];
    """)
    lines = minizinc("-G", "std", model, solver="gecode").stdout.splitlines()
    quotients, remainders, powers, order = map(json.loads, lines[:4])
    numbers = range(-4, 5)
    divisions = [(x, y) for x in numbers for y in numbers if y]
    for name, operands, results in [
        ("int_div", divisions, quotients),
        ("int_mod", divisions, remainders),
        ("int_pow", itertools.product(numbers, range(5)), powers),
    ]:
        for (x, y), result in zip(operands, results, strict=True):
            assert [z for z in range(-260, 260) if lookup(name, 3).holds(x, y, z)] == [result]
    sets = [S(i + 1 for i in range(3) if mask >> i & 1) for mask in range(8)]
    assert [lookup("set_lt", 2).holds(s, t) for s in sets for t in sets] == order


def test_a_negative_exponent_divides_one_by_the_power():
    for x, y in itertools.product(range(-3, 4), range(-3, 0)):
        expected = [int(1 / x**-y)] if x else []
        assert [z for z in range(-30, 30) if lookup("int_pow", 3).holds(x, y, z)] == expected


def test_a_faulty_definition_is_refused():
    with pytest.raises(ValueError, match="not a signature word"):
        define("int_new", "var string")
    assert lookup("int_eq", 2)
    with pytest.raises(ValueError, match="defined twice"):
        define("int_eq", "var int, var int")(lambda x, y: True)
