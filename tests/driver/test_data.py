"""JSON and Python data reach the model exactly, or are refused with their file and key."""

import json
from pathlib import Path

import pytest

from fzn_multiset.api import InputError, explain, solve
from fzn_multiset.driver.locations import find_minizinc
from fzn_multiset.driver.solvers import is_before_recommended, minizinc_version

# For each parameter: its type, its value in JSON, and the same value in MiniZinc's own language.
NUMBERS = [
    ("int", "5000000000", "5000000000"),
    ("int", "-9223372036854775807", "-9223372036854775807"),
    ("0..pow(2, 40)", "2147483648", "2147483648"),
    ("array[0..1] of int", "[-2147483649, 2147483647]", "array1d(0..1, [-2147483649, 2147483647])"),
    ("array[int] of int", "[-2147483648]", "[-2147483648]"),
    ("array[1..2, 3..3] of opt int", "[[null], [5000000000]]", "array2d(1..2, 3..3, [<>, 5000000000])"),
    ("set of int", '{"set": [1, [5000000000, 5000000002.0]]}', "{1} union 5000000000..5000000002"),
    ("set of int", "[7.0, 5000000000]", "{7, 5000000000}"),
    ("array[int] of set of int", '[{"set": [1]}, {"set": [5000000000]}]', "[{1}, {5000000000}]"),
    ("array[int] of int", "[1200.0, 1e3, 1E+16, -0.0, 0e999999]", "[1200, 1000, 10000000000000000, 0, 0]"),
    (
        "array[int] of float",
        "[1e-05, 1e+16, 2.5E3, 5000000000, 3, 2.0]",
        "[1e-05, 1e+16, 2500.0, 5e9, 3.0, 2.0]",
    ),
    (
        "array[int] of float",
        "[1.7976931348623157e308, 2.2250738585072014e-308]",
        "[1.7976931348623157e308, 2.2250738585072014e-308]",
    ),
    ("float", "123456789012345678901234567890", "1.2345678901234568e29"),
    ("0.0..1e12", "5000000000", "5e9"),
]
STRUCTURES = [
    ("tuple(int, float)", "[5000000000, 5000000000]", "(5000000000, 5e9)"),
    ("array[0..0] of tuple(float, int)", "[[2.0, 2.0]]", "array1d(0..0, [(2.0, 2)])"),
    (
        "record(float: f, array[0..1] of int: a)",
        '{"a": [1.0, 5000000000], "f": 1e+16}',
        "(f: 1e16, a: array1d(0..1, [1, 5000000000]))",
    ),
    ("array[int] of record(int: n, opt int: o)", '[{"n": 5000000000}]', "[(n: 5000000000, o: <>)]"),
]
AS_EVER = [
    ("Part", '"Mi é"', "to_enum(Part, 2)"),
    ("array[Part] of Part", '[{"e": "post"}, "post"]', "[post, post]"),
    ("set of Part", '["post"]', "{post}"),
    (
        "array[Part, 0..1] of bool",
        "[true, false, false, true]",
        "array2d(Part, 0..1, [true, false, false, true])",
    ),
    ("array[int] of float", "[1 2,, 007, 1.,]", "[1.0, 2.0, 7.0, 1.0]"),
    ("array[int] of int", "[]", "[]"),
    ("opt int", "null", "<>"),
    ("string", r'"C:\dir \"\u00e9\/\\(x)\n"', r'"C:\\dir \"é/\\(x)\n"'),
]


def test_json_means_what_the_same_values_do_in_the_model(write):
    # MiniZinc 2.6 has no tuples or records.
    cases = NUMBERS + AS_EVER + STRUCTURES * (not is_before_recommended(minizinc_version(find_minizinc())))
    lines = [
        f"{kind}: given{k}; {kind}: meant{k} = {meant};"
        f"constraint assert(given{k} = meant{k}, show(given{k}));"
        for k, (kind, _, meant) in enumerate(cases)
    ]
    members = [f'"given{k}": {given}' for k, (_, given, _) in enumerate(cases)]
    write("lib/declared.mzn", "\n".join(["enum Part;", *lines]))
    write("m.mzn", 'include "lib/declared.mzn"; var 1..1: x;')
    write("d.json", "{" + ",\n".join([*members, '"Part": ["post", "Mi é"]']) + "}")
    assert [each.values for each in solve("m.mzn", "d.json")] == [{"x": 1}]


def test_python_numbers_and_strings_come_back_as_they_went(write):
    data = {"n": 5_000_000_000, "k": 1200.0, "small": 1e-05, "large": 1e16, "s": "a\r\nb\b/\\é😀"}
    kinds = {"n": "int", "k": "int", "small": "float", "large": "float", "s": "string"}
    write("m.mzn", "".join(f"{kind}: {name} :: add_to_output;" for name, kind in kinds.items()))
    (solution,) = solve("m.mzn", [{}, data])
    assert solution.values == data and type(solution["k"]) is int


@pytest.mark.parametrize(
    ("kind", "value", "cause"),
    [
        ("int", "9223372036854775808", "beyond 64 bits"),
        ("int", "1e19", "beyond 64 bits"),
        ("int", "1.152921504606847e+18", "may have been rounded"),
        ("array[int] of int", "[1.0, 2.5]", "2.5 is not a whole number"),
        ("int", "2.5", "type error"),
        ("float", "1e999", "floats can hold"),
        ("float", "1e-999", "floats can hold"),
        ("float", "NaN", "floats can hold"),
        ("string", r'"\u0000"', "strings cannot"),
        ("string", r'"\ud800"', "strings cannot"),
        ("Part", '"pots"', "undefined identifier `pots'"),
        ("int", '{"set": 3}', "JSON parsing error"),
        ("int", '1, "v": 2', "multiple assignment"),
        ("array[int, int] of int", "[[1, 2], [3], [4, 5, 6]]", "length"),
    ],
)
def test_a_refusal_names_the_file_and_the_key(write, kind, value, cause):
    write("m.mzn", f"enum Part; Part: p; {kind}: v; int: z; constraint p = post;")
    write("d.json", f'{{"p": "post", "v": {value}, "z": 1, "Part": ["post"]}}')
    with pytest.raises(InputError) as raised:
        list(solve("m.mzn", "d.json"))
    assert str(raised.value).startswith("d.json: the value of 'v': ") and cause in raised.value.cause


def test_a_fault_of_the_model_is_not_laid_on_the_data(write):
    write("m.mzn", 'enum Part; int: n;\nconstraint post + n = "two";')
    with pytest.raises(InputError, match=r"^m\.mzn:2:\d+: type error"):
        list(solve("m.mzn", {"n": 1, "Part": ["post"]}))


def test_an_interval_of_floats_stays_one(write):
    write("m.mzn", "set of float: s :: add_to_output;")
    (solution,) = solve("m.mzn", write("d.json", '{"s": {"set": [[1.0, 5000000000]]}}'))
    assert solution["s"] == {(1.0, 5e9)}


def test_a_transposed_matrix_is_refused(write):
    write("m.mzn", "array[1..2, 0..2] of int: cost;")
    with pytest.raises(InputError, match=r"'cost': its lengths are \[3, 2\].* \[2, 3\]|sets of `cost'"):
        list(solve("m.mzn", {"cost": [[1, 2], [3, 4], [5, 6]]}))


@pytest.mark.parametrize(
    ("text", "place"), [('{"n": 1,\n "m": -}', "2:7"), ('{"n": [1,\n2}', "2:2"), ("", "1:1")]
)
def test_broken_json_has_its_place(write, text, place):
    with pytest.raises(InputError, match=f"d.json:{place}: this is not JSON"):
        list(solve(write("m.mzn", "int: n;"), write("d.json", text)))


def test_a_key_that_the_model_lacks_gets_a_warning_and_does_no_harm(write, capsys):
    write("m.mzn", "int: 'my n' :: add_to_output; int: k = let { int: local = 1 } in local;")
    lacking = {"local": 2, "id": 10**30, "about": {"tags": [[1], []], "more": {}}}
    write("d.json", json.dumps({"my n": 3, "_note": {}, "mzn_ignore_redundant_constraints": True} | lacking))
    assert [list(each.values.values()) for each in solve("m.mzn", "d.json")] == [[3]]
    warnings = [f"fzn-multiset: warning: d.json: the model has no parameter {key!r}" for key in lacking]
    assert capsys.readouterr().err.splitlines() == warnings


def test_explain_reads_data_in_the_same_way(write):
    write("m.mzn", "int: n; var 0..3000000000: x;\nconstraint x >= n;\nconstraint x > 1;")
    assert [each.line for each in explain("m.mzn", {"n": 5_000_000_000}).conflict] == [2]
    assert sorted(path.name for path in Path().iterdir()) == ["m.mzn"]
