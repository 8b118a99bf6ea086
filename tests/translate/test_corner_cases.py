"""The kinds of input that solvers get wrong, each with its right value."""

import random

import pytest

from fzn_multiset.api import SolverError, solve
from fzn_multiset.flatzinc.reader import read_text
from tests.support.harness import check_model, load
from tests.support.texts import GUARD_MS, all_solutions, answers, flatzinc, optimum

LARGEST = 2**63 - 1
WIDE = "-1000000000000000..1000000000000000"

# None: the operation is undefined.
ARITHMETIC = [
    *[("div", x, y, z) for x, y, z in [(7, 2, 3), (-7, 2, -3), (7, -2, -3), (-7, -2, 3), (0, -3, 0)]],
    *[("mod", x, y, z) for x, y, z in [(7, 2, 1), (-7, 2, -1), (7, -2, 1), (-7, -2, -1), (0, -3, 0)]],
    *[(name, x, 0, None) for name in ("div", "mod") for x in (-1, 0, 5)],
    *[("pow", x, y, z) for x, y, z in [(0, 0, 1), (0, 3, 0), (-2, 3, -8), (-2, 2, 4), (-5, 0, 1)]],
    *[("pow", x, y, z) for x, y, z in [(2, -1, 0), (-2, -1, 0), (1, -5, 1), (-1, -3, -1), (-1, -2, 1)]],
    ("pow", 0, -1, None),
    ("pow", 2, 62, 2**62),
    ("pow", -1, LARGEST, -1),
    ("div", -LARGEST, -1, LARGEST),
    ("mod", LARGEST, -LARGEST, 0),
    ("times", 3037000499, -3037000499, -(3037000499**2)),
    ("plus", LARGEST, -LARGEST, 0),
]


@pytest.mark.parametrize(("name", "x", "y", "z"), ARITHMETIC)
def test_arithmetic(name, x, y, z):
    expected = [] if z is None else [(z,)]
    # An unbounded variable that reaches the end of the range leaves the search incomplete.
    domain = f"{-LARGEST}..{LARGEST}" if LARGEST in (abs(x), abs(y)) else "int"
    assert all_solutions({"z": domain}, [f"int_{name}({x},{y},z)"]) == expected
    late = [f"int_{name}(x,y,z)", f"int_eq(x,{x})", f"int_eq(y,{y})"]
    assert [found[:1] for found in all_solutions(dict.fromkeys("zxy", domain), late)] == expected


@pytest.mark.parametrize(
    ("constraint", "values"),
    [
        ("int_times(x,x,x)", [0, 1]),
        ("int_times(x,x,4)", [-2, 2]),
        ("int_div(x,x,x)", [1]),
        ("int_mod(x,x,0)", [-3, -2, -1, 1, 2, 3]),
        ("int_pow(x,x,x)", [-1, 1]),
        ("int_plus(x,x,x)", [0]),
        ("int_abs(x,x)", [0, 1, 2, 3]),
        ("int_max(x,2,x)", [2, 3]),
        ("int_lt(x,x)", []),
        ("int_lin_ne([1,-1],[x,x],0)", []),
        ("int_lin_eq([2,1],[x,x],6)", [2]),
        ("array_var_int_element(x,[x,5,x],x)", [1, 3]),
        # Empty arrays and sets
        ("int_lin_eq([],[],1)", []),
        ("int_lin_le([],[],0)", [-3, -2, -1, 0, 1, 2, 3]),
        ("bool_clause([],[])", []),
        ("array_bool_and([],false)", []),
        ("array_bool_or([],true)", []),
        ("array_bool_xor([])", []),
        ("bool_lin_eq([],[],x)", [0]),
        ("array_int_maximum(x,[])", []),
        ("array_int_element(x,[],0)", []),
        ("array_set_element(x,[],{})", []),
        ("set_in(x,{})", []),
        ("set_in(x,2..1)", []),
        ("set_card({},x)", [0]),
        # An index out of range
        ("array_int_element(x,[7,7],7)", [1, 2]),
        ("array_int_element(0,[1,2],x)", []),
        ("array_var_int_element(3,[x,x],x)", []),
        ("array_bool_element(x,[true,false],false)", [2]),
        # Coefficients near 2^63
        (f"int_lin_le([{LARGEST}],[x],{-LARGEST})", [-3, -2, -1]),
        (f"int_lin_eq([{2**62},{2**62 - 1}],[x,x],0)", [0]),
        (f"int_lin_eq([{LARGEST},1],[x,{LARGEST}],0)", [-1]),
        (f"int_lin_ne([{2**62},{2**62}],[x,4],0)", [-3, -2, -1, 0, 1, 2, 3]),
    ],
)
def test_one_variable(constraint, values):
    assert sorted(all_solutions({"x": "-3..3"}, [constraint])) == [(value,) for value in values]


@pytest.mark.parametrize(
    ("text", "status", "printed"),
    [
        ("solve satisfy;", "ALL_SOLUTIONS", [""]),
        ("constraint int_lt(2,1); solve satisfy;", "UNSATISFIABLE", []),
        ("solve minimize 4;", "OPTIMAL_SOLUTION", [""]),
        ("var 1..3: x; solve satisfy;", "ALL_SOLUTIONS", [""]),
        ("var 2..2: x :: output_var; solve satisfy;", "ALL_SOLUTIONS", ["x = 2;"]),
        ("var 2..2: x :: output_var; solve maximize 7;", "OPTIMAL_SOLUTION", ["x = 2;"]),
        ("var 1..0: x :: output_var; solve satisfy;", "UNSATISFIABLE", []),
        ("var {}: x; solve maximize x;", "UNSATISFIABLE", []),
        ("var 1..3: x :: output_var = 4; solve satisfy;", "UNSATISFIABLE", []),
        ("var set of 1..3: s = {4}; solve satisfy;", "UNSATISFIABLE", []),
        ("var set of 1..0: s :: output_var; solve satisfy;", "ALL_SOLUTIONS", ["s = {};"]),
        (
            "array [1..0] of var int: a :: output_array([1..0]) = []; solve satisfy;",
            "ALL_SOLUTIONS",
            ["a = array1d(1..0, []);"],
        ),
        (
            """var 1..5: x; var 5..9: y :: output_var = x; var bool: b :: output_var = true;
            array [1..4] of var int: a :: output_array([1..2,0..1]) = [x,3,y,x];
            solve :: int_search(a,first_fail,indomain_max,complete) satisfy;""",
            "ALL_SOLUTIONS",
            ["y = 5; b = true; a = array2d(1..2, 0..1, [5, 3, 5, 5]);"],
        ),
        (
            f"var {LARGEST - 1}..{LARGEST}: x :: output_var; solve maximize x;",
            "OPTIMAL_SOLUTION",
            [f"x = {LARGEST};"],
        ),
        (
            f"var {-LARGEST}..{LARGEST}: x :: output_var; solve minimize x;",
            "OPTIMAL_SOLUTION",
            [f"x = {-LARGEST};"],
        ),
    ],
)
def test_degenerate_models(text, status, printed):
    run = solve(text=text, all_solutions=True, verify=True, time_limit_ms=GUARD_MS)
    assert [" ".join(str(solution).splitlines()[:-1]) for solution in run] == printed
    assert run.status == status


@pytest.mark.parametrize("weights", [(4, 1, -1), (-4, 1, 1), (2, 1, -1), (8, 2, -2), (4, 1, -2), (0, 1, -1)])
def test_an_equation_annotated_domain_keeps_its_solutions(weights):
    for seed in range(10):
        rng = random.Random(seed)
        domains = [rng.sample(range(-1, 4), 3), rng.sample(range(4), 3), rng.sample(range(-4, 16), 14)]
        variables = {x: str(set(domain)) for x, domain in zip("xyz", domains, strict=True)}
        equation = f"int_lin_eq({list(weights)},[x,y,z],{rng.randint(-2, 2)}) :: domain"
        check_model(read_text(flatzinc(variables, [equation])), rng)


def test_holes_pass_through_a_two_dimensional_index():
    variables = {"row": "1..3", "column": "1..3", "cell": "{1,3,4,6,7,9}"}
    loaded = load(read_text(flatzinc(variables, ["int_lin_eq([3,1,-1],[row,column,cell],3) :: domain"])))
    assert loaded.problem.store.propagate()
    assert loaded.context.values(loaded.context.view(loaded.model.variables[1])) == [1, 3]


@pytest.fixture
def overflows(capsys):
    def solutions(variables, constraints, goal="satisfy", **options):
        """Those of a run that warns of the limit, and claims nothing."""
        status, found = answers(flatzinc(variables, constraints, goal), **options)
        assert status == ("SATISFIED" if found else "UNKNOWN")
        assert "may need values beyond 64 bits" in capsys.readouterr().err
        return found

    return solutions


@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.parametrize(
    "constraints",
    [
        [f"int_lt({LARGEST},x)"],
        [f"int_plus({LARGEST},1,x)"],
        [f"int_lin_eq([{2**59},-1],[y,x],0)", "int_le(16,y)"],
        ["int_times(4294967296,4294967296,x)"],
        ["int_pow(2,64,x)"],
        ["int_pow(y,41,x)", "int_le(3,y)"],
        ["int_le(4294967296,y)", "int_times(y,y,x)"],
        [f"int_div(x,4,{2**62})"],
        [f"int_lin_eq([1,-3],[x,y],{2**62})", f"int_le({2**62},y)"],
        ["int_abs(y,x)", f"int_ne(x,{LARGEST})", f"int_le(y,{-LARGEST})"],
    ],
    ids=" ".join,
)
def test_a_solution_beyond_64_bits_is_a_warning_not_a_refutation(constraints, learning, overflows):
    assert overflows({"x": "int", "y": "int"}, constraints, learning=learning) == []


def test_terms_too_large_to_add_up_are_an_error():
    with pytest.raises(SolverError, match="integer overflow"):
        answers(flatzinc({"x": "int", "y": "int"}, [f"int_lin_eq([{LARGEST},{LARGEST},-1],[y,y,x],0)"]))


@pytest.mark.parametrize("learning", [True, False])
def test_our_limit_proves_no_optimum_and_ends_no_enumeration(learning, overflows):
    assert overflows({"x": "int"}, [], "maximize x", learning=learning, presolve="off")[-1] == (LARGEST,)
    lowest = overflows({"x": "int"}, ["int_le(x,5)"], "minimize x", learning=learning, presolve="off")[-1]
    assert lowest == (-LARGEST,)
    assert (
        overflows({"y": "0..70", "x": "int"}, ["int_pow(2,y,x)"], "maximize y", learning=learning)[-1][0]
        == 62
    )
    assert len(overflows({"x": "int"}, [f"int_le({LARGEST - 2},x)"], learning=learning)) == 3


@pytest.mark.parametrize("search", ["", "int_search([x,y,z],input_order,indomain_min,complete)"])
@pytest.mark.parametrize(
    ("constraints", "goal", "best"),
    [
        (["int_le(3,x)"], "minimize x", 3),
        (["int_abs(y,x)"], "minimize x", 0),
        (["int_times(y,y,x)", "int_le(y,-4)"], "minimize x", 16),
        (["int_times(y,z,x)", "int_le(2,y)", "int_lt(y,z)"], "minimize x", 6),
        (["int_times(x,y,91)", "int_lt(x,y)"], "maximize x", 7),
        (["int_mod(y,7,x)"], "maximize x", 6),
        (["int_mod(x,7,3)", "int_div(x,7,100)"], "maximize x", 703),
        (["int_div(100,y,x)"], "minimize x", -100),
        (["int_pow(2,x,y)", "int_le(y,1000)"], "maximize x", 9),
        (["int_max(y,z,x)", "int_lin_eq([1,1],[y,z],11)", "int_le(0,y)", "int_le(0,z)"], "minimize x", 6),
        (["array_int_element(y,[4,9,2],x)"], "maximize x", 9),
        (["array_var_int_element(y,[z,5],x)", "int_le(8,z)"], "minimize x", 5),
        (["int_lin_le([3,5],[x,y],31)", "int_le(1,y)"], "maximize x", 8),
    ],
    ids=str,
)
def test_objectives_that_only_constraints_bound(constraints, goal, best, search):
    assert optimum(dict.fromkeys("xyz", "int"), constraints, goal, search)[0] == best


@pytest.mark.parametrize("sign", [1, -1])
def test_free_search_tries_both_signs_of_an_unbounded_variable(sign):
    constraints = ["int_abs(y,x)", f"int_lin_ne([1,{sign}],[x,y],0)"]
    status, [(x, y)] = answers(flatzinc(dict.fromkeys("xy", "int"), constraints), all_solutions=False)
    assert status == "SATISFIED" and x == sign * y > 0


OPERATIONS = [
    *[f"int_{name}({{}},{{}},{{z}})" for name in ("plus", "times", "div", "mod", "max", "min")],
    "int_abs({},{z})",
    "int_pow({},x,{z})",
    "array_var_int_element({},[{},3],{z})",
    "int_lin_eq([2,-3,-1],[{},{},{z}],1)",
]


@pytest.mark.parametrize("seed", range(150))
def test_unbounded_variables_that_constraints_bound_get_the_answer_of_bounded_ones(seed):
    rng = random.Random(seed)
    names = ["x", "y"]
    constraints = ["set_in(x,-2..3)", "int_lin_le([1,-1],[y,x],2)", "int_lin_le([1,-1],[x,y],1)"]
    for result in ("u", "v", "w"):
        constraints.append(rng.choice(OPERATIONS).format(*rng.choices(names, k=2), z=result))
        names.append(result)
    rng.shuffle(constraints)
    expected = all_solutions(dict.fromkeys(names, WIDE), constraints)
    unbounded = dict.fromkeys(names, "int")
    assert sorted(all_solutions(unbounded, constraints, learning=bool(seed % 4))) == sorted(expected)
    if expected:
        assert optimum(unbounded, constraints, "maximize w")[-1] == max(each[-1] for each in expected)
