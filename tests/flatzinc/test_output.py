import json
import subprocess

from fzn_multiset.driver.locations import find_minizinc
from fzn_multiset.flatzinc.output import format_solution, format_statistics
from fzn_multiset.flatzinc.reader import read_file, read_text
from tests.flatzinc.samples import TEXT


def test_a_solution_needs_only_the_values_that_it_prints():
    model = read_text("var int: hidden; var bool: 'b%d' :: output_var; solve satisfy;")
    assert format_solution(model, {1: False}) == "'b%d' = false;\n----------\n"


def test_models_can_take_turns():
    sample, empty = read_text(TEXT), read_text("solve satisfy;")
    for x in (2, -3):
        assert format_solution(sample, [x, 1, True, frozenset({3, 1}), 4]) == (
            f"x = {x};\nb = true;\ns = {{1,3}};\nz = 4;\n"
            f"grid = array2d(0..1, 2..3, [{x}, 1, 7, {x}]);\n----------\n"
        )
        assert format_solution(empty, []) == "----------\n"


def test_statistics():
    assert format_statistics({"nodes": 3, "solveTime": 1e-5, "method": 'a "b"', "proved": True}) == (
        '%%%mzn-stat: nodes=3\n%%%mzn-stat: solveTime=0.000010\n%%%mzn-stat: method="a \\"b\\""\n'
        "%%%mzn-stat: proved=true\n%%%mzn-stat-end\n"
    )


def test_minizinc_reads_what_we_print(minizinc, minizinc_environment, tmp_path):
    source = tmp_path / "m.mzn"
    source.write_text("""
        var int: x; array [0..1, 3..4] of var bool: flags; array [1..3] of var set of -2..3: sets;
        array [1..0] of var int: none; array [1..2, 1..0] of var int: no_columns;
        constraint flags[0, 3];
    """)
    minizinc("-c", "-G", "std", "--output-mode", "json", source, solver="gecode")
    model = read_file(str(tmp_path / "m.fzn"))
    sets = iter([frozenset(), frozenset({-2, 3}), frozenset({-2, -1})])
    values = [
        next(sets) if v.kind == "set" else {"int": -(2**62), "bool": False}[v.kind] for v in model.variables
    ]
    done = subprocess.run(
        [find_minizinc(), "--ozn-file", tmp_path / "m.ozn"],
        input=format_solution(model, values),
        env=minizinc_environment,
        capture_output=True,
        text=True,
        check=True,
    )
    shown = json.loads(done.stdout.removesuffix("----------\n"))
    assert (shown["x"], shown["flags"], shown["none"]) == (-(2**62), [[True, False], [False, False]], [])
    assert shown["sets"] == [{"set": []}, {"set": [-2, 3]}, {"set": [[-2, -1]]}]


def test_an_infinite_set_is_printed_as_it_is_read():
    model = read_text("set of int: s :: output_var = -infinity..0 union 2..infinity; solve satisfy;")
    assert format_solution(model, []).startswith("s = -infinity..0 union 2..infinity;\n")
