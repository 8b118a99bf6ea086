"""`fzn_assume` and its cores, against enumeration."""

import random
import subprocess
from itertools import combinations, product

import pytest

from fzn_multiset.api import explain, solve
from fzn_multiset.driver.locations import solver_command
from fzn_multiset.explain.assumptions import find_core
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.solve.session import Stopped
from tests.support.harness import EFFORT

VALUES = (0, 1, 3, 4)
DECLARATIONS = [f"var {{0,1,3,4}}: x{k} :: output_var;" for k in range(4)]
POINTS = list(product(VALUES, repeat=4))


def draw_call(rng):
    """A predicate's name, its arguments, and the points where it holds."""
    i, j, k, m = rng.sample(range(4), 4)
    c = rng.randint(0, 4)
    name, arguments, holds = rng.choice(
        [
            ("int_le", f"x{i},{c}", lambda x: x[i] <= c),
            ("int_le", f"{c},x{i}", lambda x: x[i] >= c),
            ("int_eq", f"x{i},{c}", lambda x: x[i] == c),
            ("int_ne", f"x{i},{c}", lambda x: x[i] != c),
            ("int_lt", f"x{i},x{j}", lambda x: x[i] < x[j]),
            ("int_eq", f"x{i},x{j}", lambda x: x[i] == x[j]),
            ("int_lin_eq", f"[1,1,-1],[x{i},x{j},x{k}],{c}", lambda x: x[i] + x[j] - x[k] == c),
            ("fzn_mset_subset", f"[x{i},x{j}],[x{k},x{m}]", lambda x: x[i] <= x[k] and x[j] <= x[m]),
        ]
    )
    return name, arguments, {x for x in POINTS if holds(x)}


def is_minimal_conflict(background, sets):
    return not background.intersection(*sets) and all(
        background.intersection(*sets[:k], *sets[k + 1 :]) for k in range(len(sets))
    )


def test_a_core_is_a_minimal_conflict():
    refuted = 0
    for seed in range(150 * EFFORT):
        rng = random.Random(seed)
        hard, *calls = [draw_call(rng) for _ in range(rng.randint(3, 9))]
        assumed = [*range(len(calls)), *rng.sample(range(len(calls)), 1)]
        text = "\n".join(
            [
                *DECLARATIONS,
                *(f"var bool: b{k};" for k in range(len(calls))),
                f"constraint {hard[0]}({hard[1]});",
                *(f"constraint {name}_reif({args},b{k});" for k, (name, args, _) in enumerate(calls)),
                f"constraint fzn_assume([{','.join(f'b{k}' for k in assumed[:2])}]);",
                f"constraint fzn_assume([{','.join(f'b{k}' for k in assumed[2:])}]);",
                "solve satisfy;",
            ]
        )
        expected = hard[2].intersection(*(points for *_, points in calls))
        found = [tuple(each.values.values()) for each in solve(text=text, all_solutions=True, verify=True)]
        assert sorted(found) == sorted(expected), text
        if not expected:
            refuted += 1
            core = find_core(normalise(read_text(text)), 600, lambda: None)
            assert is_minimal_conflict(hard[2], [calls[assumed[place]][2] for place in core]), text
    assert refuted > 50


def test_a_conflict_in_flatzinc_is_minimal(tmp_path):
    refuted = 0
    for seed in range(60 * EFFORT):
        rng = random.Random(seed)
        calls = [draw_call(rng) for _ in range(rng.randint(2, 12))]
        lines = [f"constraint {name}({arguments});" for name, arguments, _ in calls]
        (tmp_path / "m.fzn").write_text("\n".join([" ".join(DECLARATIONS), *lines, "solve minimize x0;"]))
        found = explain(tmp_path / "m.fzn")
        if set(POINTS).intersection(*(points for *_, points in calls)):
            assert (found.status, found.conflict) == ("SATISFIED", ())
        else:
            refuted += 1
            assert found.minimal
            assert is_minimal_conflict(set(POINTS), [calls[each.line - 2][2] for each in found.conflict])
    assert refuted > 20


BOUNDS = """
var 1..10: x :: output_var; var bool: small; var bool: large; var bool: odd; var bool: same = large;
constraint int_le_reif(x,4,small); constraint int_le_reif(7,x,large);
constraint set_in_reif(x,{1,3,5,7,9},odd);
"""
REFUTED = "=====UNSATISFIABLE=====\n"


@pytest.mark.parametrize(
    ("rest", "flags", "output"),
    [
        ("[small,odd,large]); solve satisfy;", (), f"%%%mzn-core: [small, large]\n{REFUTED}"),
        ("[small,true,same]); solve maximize x;", ("-f", "-p2"), f"%%%mzn-core: [small, same]\n{REFUTED}"),
        (
            "[small,odd,large]); solve satisfy;",
            ("--learning=off",),
            f"%%%mzn-core: [small, large]\n{REFUTED}",
        ),
        ("[odd,false]); solve satisfy;", (), f"%%%mzn-core: [false]\n{REFUTED}"),
        ("[odd]); constraint int_lt(x,1); solve satisfy;", (), f"%%%mzn-core: []\n{REFUTED}"),
        (
            "[odd,large]); solve minimize x;",
            (),
            "x = 7;\n----------\n%%%mzn-core: [large, x < 7]\n==========\n",
        ),
        (
            "[odd,large]); solve maximize x;",
            (),
            "x = 9;\n----------\n%%%mzn-core: [odd, x > 9]\n==========\n",
        ),
        ("[odd,small]); solve satisfy;", ("-a",), "x = 1;\n----------\nx = 3;\n----------\n==========\n"),
    ],
)
def test_the_command_prints_the_core_before_the_status(rest, flags, output):
    text = f"{BOUNDS} constraint fzn_assume({rest}"
    done = subprocess.run([*solver_command(), *flags, "-"], input=text, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, output, "")


def test_symmetry_between_assumptions_does_not_make_a_false_core():
    """Ordering the two rows would refute `light0` alone, since one of the rows must be heavy."""
    lines = [f"var 0..2: {name};" for name in "abcd"] + ["var 0..4: s; var 0..4: t;"]
    lines += ["var bool: light0; var bool: light1;"]
    lines += ["constraint fzn_mset_card([a,b],s); constraint fzn_mset_card([c,d],t);"]
    lines += ["constraint int_le_reif(s,0,light0); constraint int_le_reif(t,0,light1);"]
    lines += ["constraint int_lin_eq([1,1],[s,t],1); constraint fzn_assume([light0,light1]); solve satisfy;"]
    assert find_core(normalise(read_text("\n".join(lines))), 600, lambda: None) == [0, 1]


def test_a_proof_that_rests_on_the_64_bit_limit_makes_no_core():
    text = f"""var int: x; var int: y; var bool: huge; var bool: low;
        constraint int_lin_eq([2,-1],[x,y],0); constraint int_le_reif({2**62 + 9},x,huge);
        constraint int_le_reif(x,0,low); constraint fzn_assume([huge,low]); solve satisfy;"""
    assert find_core(normalise(read_text(text)), 600, lambda: None) == [0, 1]


def test_a_stopped_search_for_a_core_gives_every_assumption():
    def stop():
        raise Stopped

    pairs = list(combinations(range(4), 2))
    lines = [f"var 1..3: p{k};" for k in range(4)] + [f"var bool: b{i}{j};" for i, j in pairs]
    lines += ["var bool: spare;", *(f"constraint int_ne_reif(p{i},p{j},b{i}{j});" for i, j in pairs)]
    lines += [f"constraint fzn_assume([{','.join(f'b{i}{j}' for i, j in pairs)},spare]); solve satisfy;"]
    model = read_text("\n".join(lines))
    assert find_core(normalise(model), 600, stop) == list(range(7))
    assert find_core(normalise(model), 600, lambda: None) == list(range(6))


def test_the_library_passes_assumptions_to_the_solver(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text("""include "experimental/assume/fzn_assume.mzn";
        var bool: p; var bool: q; var bool: r; constraint not (p /\\ r); constraint fzn_assume([p, q, r]);""")
    assert minizinc(tmp_path / "m.mzn").stdout == f"%%%mzn-core: [p, r]\n{REFUTED}"


def test_a_core_gives_the_names_of_its_expressions(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(r"""include "experimental/assume/fzn_assume.mzn";
        array[1..5] of var 0..1: x; var 0..1: y; constraint sum(x) + y >= 1;
        var bool: unnamed = x[5] = 0;
        constraint forall(i in 4..5)(x[i] = 0 \/ y = 0) :: "another constraint";
        constraint fzn_assume([(x[i] = 0) :: "leave \(i)" | i in 1..2]) :: "all of them";
        constraint fzn_assume([(x[3] + x[4] < 1 \/ x[1] > y) :: "a,\n\"b\"", unnamed]);
        constraint fzn_assume([(y < 1) :: "leave 1"]);""")
    core = r'"leave 1", "leave 2", "a;\n\"b\"", unnamed, "leave 1"'
    assert minizinc(tmp_path / "m.mzn").stdout == f"%%%mzn-core: [{core}]\n{REFUTED}"
