"""Models from a first week with MiniZinc, on which propagation and search alone would fail or never end."""

import re
from pathlib import Path

import pytest

from fzn_multiset.api import solve
from tests.support.texts import GUARD_MS, answers, flatzinc

CASES = Path(__file__).parent / "cases"
VARIANTS = re.findall(r"%% (.*): (.*)\n((?:.+\n)+)", (CASES / "variants.txt").read_text())
SOLVED, UNSATISFIABLE = "----------\n==========\n", "=====UNSATISFIABLE=====\n"


@pytest.mark.parametrize(
    ("name", "flags", "printed"),
    [
        ("two_equations_all", ["-a"], f"hens = 23;\ngoats = 12;\n{SOLVED}"),
        ("two_equations_minimize", [], f"a = 8;\nb = 4;\n{SOLVED}"),
        ("two_equations_minimize", ["-p", "2"], f"a = 8;\nb = 4;\n{SOLVED}"),
        ("two_equations_unsat", [], UNSATISFIABLE),
        ("two_equations_unsat", ["--presolve", "off"], "=====UNKNOWN=====\n"),
        ("parabola", [], f"x = 3;\n{SOLVED}"),
        ("remainders", [], f"t = 722573456371646;\n{SOLVED}"),
        ("unbounded", [], "=====UNBOUNDED=====\n"),
        ("unbounded", ["-a"], "x = 1;\n----------\n=====UNBOUNDED=====\n"),
        ("unbounded", ["-p", "2"], "=====UNBOUNDED=====\n"),
        ("lex_wide_memory", [], UNSATISFIABLE),
        ("max_cycle", [], UNSATISFIABLE),
        ("pigeons", [], UNSATISFIABLE),
    ],
)
def test_a_case_prints_its_answer(minizinc, name, flags, printed):
    assert minizinc("--verify", "-t", GUARD_MS, *flags, CASES / f"{name}.mzn").stdout == printed


def test_a_claim_that_cannot_be_made_is_a_warning_after_the_solutions(minizinc):
    done = minizinc("--presolve", "off", CASES / "parabola.mzn")
    assert done.stdout == "x = 3;\n----------\n"
    assert "warning: a better solution may need values beyond 64 bits" in done.stderr


@pytest.mark.parametrize(("name", "answer", "text"), VARIANTS, ids=[each[0] for each in VARIANTS])
def test_a_variant_gets_its_answer(minizinc, tmp_path, name, answer, text):
    (tmp_path / "model.mzn").write_text(text)
    minizinc("-c", "-O-", tmp_path / "model.mzn")
    run = solve(tmp_path / "model.fzn", all_solutions=True, verify=True, time_limit_ms=GUARD_MS)
    found = [str(solution) for solution in run]
    outcomes = {
        "ALL_SOLUTIONS": f"{len(found)} solution{'s' * (len(found) > 1)}",
        "OPTIMAL_SOLUTION": f"optimum {run.statistics.get('objective')}",
    }
    assert outcomes.get(run.status, run.status.lower()) == answer
    assert len(set(found)) == len(found)


def test_remainders_come_in_the_order_of_the_annotation():
    constraints = ["int_mod(x,1000003,2)", "int_mod(x,999983,3)"]
    least, period = 649990949969, 1000003 * 999983
    for choice, steps in (("indomain_min", [0, 1, 2]), ("indomain_max", [2, 1, 0])):
        search = f"int_search([x],input_order,{choice},complete)"
        text = flatzinc({"x": f"0..{3 * period}"}, constraints, annotation=search)
        assert answers(text) == ("ALL_SOLUTIONS", [(least + step * period,) for step in steps])


def test_a_branch_that_creeps_is_left_in_the_order_of_the_annotation():
    variables = {"a": "bool", "b": "bool"} | dict.fromkeys("wxyz", "0..1000000000")
    constraints = ["fzn_lex_order([w,x],[y,z],true)", "int_le_reif(y,w,a)", "int_le_reif(z,x,b)"]
    search = (
        "seq_search([bool_search([a,b],input_order,indomain_max,complete),"
        "int_search([w,x,y,z],input_order,indomain_min,complete)])"
    )
    text = flatzinc(variables, constraints, annotation=search)
    assert answers(text, all_solutions=False) == ("SATISFIED", [(True, False, 0, 0, 0, 1)])


def test_the_setting_is_checked():
    with pytest.raises(ValueError, match="presolve must be one of auto, on, off, not 'full'"):
        solve(text="solve satisfy;", presolve="full")


def test_an_endless_enumeration_keeps_its_order():
    text = flatzinc(
        {"x": "int"}, ["int_lt(0,x)"], annotation="int_search([x],input_order,indomain_min,complete)"
    )
    assert answers(text, solution_limit=5000) == ("SATISFIED", [(x,) for x in range(1, 5001)])
