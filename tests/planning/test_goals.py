"""Goals in order, whether the model lists them or weighs them so."""

import random
from fractions import Fraction
from itertools import combinations, count, product

import pytest

from fzn_multiset.api import InputError, solve
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.variables import IntSet, Output, Source, Variable, bounds_of
from fzn_multiset.solve.stages import lessons, stage
from tests.planning.support import gains, hierarchy, random_model, restated, run
from tests.support.harness import EFFORT
from tests.support.texts import answers, flatzinc

WAYS = ({}, {"patience": 0}, {"learning": False}, {"free_search": True, "patience": 0, "turn": 300})


def random_goals(rng, model):
    numbers = [x for x in model.variables if x.kind != "set"]
    choices = [*numbers, *[x for x in numbers if x.defined] * 2, model.variables[-1], 3]
    return [(rng.choice((1, -1)), rng.choice(choices)) for _ in range(rng.randint(1, 4))]


@pytest.mark.parametrize("seed", range(40 * EFFORT))
def test_a_hierarchy_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    model, solutions = random_model(rng)
    goals = random_goals(rng, model)
    model = restated(model, "satisfy", annotations=[hierarchy(goals)])
    for way in (*WAYS, *[{"processes": 2, "patience": 0.001, "workers": "forked"}] * (seed % 10 == 0)):
        session, found, warnings = run(model, **way)
        scores = [gains(goals, each) for each in found]
        assert (session.status, warnings) == ("OPTIMAL_SOLUTION" if solutions else "UNSATISFIABLE", []), way
        assert scores == sorted(set(scores)), way
        assert max(scores, default=None) == max((gains(goals, each) for each in solutions), default=None), way
        for number, (sign, _) in enumerate(goals if solutions and len(goals) > 1 else ()):
            known = session.statistics()
            assert known[f"goal{number + 1}"] == known[f"goal{number + 1}Bound"] == sign * scores[-1][number]


def ranked_sum(rng, model):
    """An objective of two or three terms, each of which outweighs those before it."""
    terms = rng.sample([x for x in model.variables if x.kind == "int" and x.domain.size > 1], 2)
    weights, reach = [], 0
    for x in terms:
        weights.append(rng.choice((1, -1)) * (reach + rng.randint(1, 3)))
        reach += abs(weights[-1]) * (bounds_of(x)[1] - bounds_of(x)[0])
    domain = (
        IntSet.interval(-(10**7), 10**7) if rng.random() < 0.8 else IntSet.interval(-reach // 3, reach // 3)
    )
    total = Variable(len(model.variables), "total", "int", domain, None, True, True)
    definition = Constraint("int_lin_eq", ((*weights, -1), (*terms, total), 7))
    Source.__init__(definition, definition.name, defines=total)
    goal = rng.choice(("minimize", "maximize"))
    return restated(model, goal, total, (), [total], [definition]), list(zip(weights, terms, strict=True))


def test_a_sum_that_ranks_its_terms_keeps_its_optimum_and_a_true_bound():
    staged = 0
    for seed in range(30 * EFFORT):
        rng = random.Random(seed)
        model, solutions = random_model(rng)
        if sum(x.kind == "int" and x.domain.size > 1 for x in model.variables) < 2:
            continue
        model, terms = ranked_sum(rng, model)
        totals = [x for each in solutions if (x := sum(gains(terms, each)) - 7) in model.objective.domain]
        sign = 1 if model.goal == "maximize" else -1
        for way in ({}, {"patience": 0}, {"gap": 30}):
            session, found, _ = run(model, free_search=True, **way)
            known, scores = session.statistics(), [sign * each[-1] for each in found]
            assert scores == sorted(set(scores)) and bool(scores) == bool(totals), seed
            if totals:
                best = max(sign * each for each in totals)
                assert scores[-1] == sign * known["objective"] <= best <= sign * known["objectiveBound"], seed
                assert abs(known["objectiveBound"] - known["objective"]) <= way.get("gap", 0) / 100 * abs(
                    scores[-1]
                )
                assert session.status == "OPTIMAL_SOLUTION" or "gap" in way
        staged += "goal2" in known
    assert staged > 12


def hard_first_goal(pigeons=20):
    """`crowded` must be 1, which takes far too long to prove."""
    holes = {f"p{pigeon}": f"1..{pigeons - 1}" for pigeon in range(pigeons)}
    apart = [f"int_lin_ne([1,-1,{pigeons}],[{a},{b},crowded],0)" for a, b in combinations(holes, 2)]
    return holes | {"crowded": "0..1"}, apart


@pytest.mark.parametrize(("kind", "goal"), [("0..1000", "int_max_goal"), ("0.0..1000.0", "float_max_goal")])
def test_a_later_goal_gets_time_though_the_first_is_unproved(monkeypatch, kind, goal):
    seconds = count()
    for module in ("session", "stages.hierarchy"):
        monkeypatch.setattr(f"fzn_multiset.solve.{module}.monotonic", lambda: next(seconds))
    variables, constraints = hard_first_goal()
    goals = f"goal_hierarchy([int_min_goal(crowded), {goal}(y)])"
    solving = solve(
        text=flatzinc(variables | {"y": kind}, constraints, annotation=goals), time_limit_ms=400_000
    )
    (best,) = solving
    assert (best["crowded"], best["y"], solving.status) == (1, 1000, "SATISFIED")
    assert [solving.statistics[name] for name in ("goal1", "goal1Bound", "goal2", "goal2Bound")] == [
        1,
        0,
        1000,
        1000,
    ]


def test_without_a_time_limit_a_stuck_goal_gives_way_too():
    variables, constraints = hard_first_goal()
    goals = "goal_hierarchy([int_min_goal(crowded), max_goal(y)])"
    text = flatzinc(variables | {"y": "0..1000"}, constraints, annotation=goals)
    with solve(text=text, intermediate=True, patience=0.001) as solving:
        assert any(each["y"] == 1000 for each in solving)


def test_float_goals_are_kept_exactly():
    variables = {"x": "0.0..5.0", "y": "0.0..5.0", "n": "0..4", "m": "0.0..4.0", "b": "bool"}
    rows = ["float_lin_le([3.0],[x],1.0)", "int2float(n,m)", "float_lin_le([7.0,1.0,-1.0],[y,x,m],0.0)"]
    goals = "goal_hierarchy([float_max_goal(x), sat_goal(b), max_goal(y), min_goal(2.5)])"
    status, found = answers(flatzinc(variables, [*rows, "int_le_reif(n,2,b)"], annotation=goals))
    assert (status, found[-1]) == ("OPTIMAL_SOLUTION", (1 / 3, float(Fraction(5, 21)), 2, 2.0, True))


@pytest.mark.parametrize(
    ("goals", "item", "expected"),
    [
        ("[min_goal(y)]", "maximize x", ("OPTIMAL_SOLUTION", (3, 1))),
        ("[]", "maximize y", ("OPTIMAL_SOLUTION", (0, 4))),
        ("[min_goal(x), max_goal(z)]", "satisfy", ("UNBOUNDED", None)),
    ],
)
def test_an_objective_comes_before_the_hierarchy_and_any_goal_may_be_unbounded(goals, item, expected):
    variables = {"x": "0..3", "y": "0..9"} | ({"z": "int"} if "z" in goals else {})
    text = flatzinc(variables, ["int_lin_eq([1,1],[x,y],4)"], item, f"goal_hierarchy({goals})")
    status, found = answers(text, all_solutions=False)
    assert (status, found[-1] if found else None) == expected


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        ("goal_hierarchy([min_goal(x), best(x)])", "goal 2 of goal_hierarchy must be one of"),
        ("goal_hierarchy([min_goal([x])])", "goal 1 of goal_hierarchy"),
        ("goal_hierarchy(x)", "one array of goals"),
        ("goal_hierarchy([]) :: goal_hierarchy([min_goal(x)])", "more than one"),
    ],
)
def test_a_malformed_hierarchy_is_refused(annotation, message):
    with pytest.raises(InputError, match=message):
        answers(flatzinc({"x": "0..3"}, annotation=annotation))


def test_a_function_that_limits_its_inputs_is_put_back():
    lines = ["var 1..3: i :: output_var;", "var 5..6: y :: output_var :: is_defined_var;"]
    lines += ["constraint array_int_element(i, [4, 6, 5], y) :: defines_var(y);"]
    text = "\n".join([*lines, "solve :: goal_hierarchy([min_goal(i), min_goal(y)]) satisfy;"])
    assert answers(text, all_solutions=False) == ("OPTIMAL_SOLUTION", [(2, 6)])


def knapsack(rng):
    weights, profits = ([rng.randint(3, 9) for _ in range(10)] for _ in range(2))
    names = [f"x{item}" for item in range(10)]
    xs = ",".join(names)
    rows = [f"int_lin_le({weights},[{xs}],30)", f"int_lin_eq({[*profits, -1]},[{xs},gain],0)"]
    rows += [f"int_lin_le([1,1,1],[{','.join(rng.sample(names, 3))}],{rng.randint(1, 2)})" for _ in range(6)]
    text = flatzinc(
        dict.fromkeys(names, "0..1") | {"gain": "0..99"},
        rows,
        annotation="goal_hierarchy([max_goal(gain),min_goal(x0)])",
    )
    return read_text(text)


def test_the_clauses_that_a_stage_passes_on_hold_for_every_optimum_of_its_goal(monkeypatch):
    taught = []
    monkeypatch.setattr(
        stage,
        "teach",
        lambda loaded, clauses, *rest: (taught.extend(clauses), lessons.teach(loaded, clauses, *rest)),
    )
    checked = 0
    for seed in range(10 * EFFORT):
        model = knapsack(random.Random(seed))
        taught.clear()
        best = run(model, lp="off")[1][-1][-1]
        profits = model.constraints[1].args[0][:-1]
        for xs in product((0, 1), repeat=10):
            values = (*xs, sum(map(int.__mul__, xs, profits)))
            if values[-1] == best and all(fits(each, values) for each in model.constraints):
                assert all(any(sign * values[x] >= bound for x, sign, bound in clause) for clause in taught)
        checked += sum(len(clause) > 1 for clause in taught)
    assert checked > 20


def fits(constraint, values):
    weights, terms, limit = constraint.args
    return sum(weight * values[x.index] for weight, x in zip(weights, terms, strict=True)) <= limit


def test_a_known_solution_is_checked_in_every_stage():
    steps = 0
    for seed in range(15 * EFFORT):
        rng = random.Random(seed)
        model, solutions = random_model(rng)
        goals, outputs = random_goals(rng, model), tuple(Output(x.name, x) for x in model.variables)
        if solutions:
            model = restated(model, "satisfy", annotations=[hierarchy(goals)], outputs=outputs)
            best = max(solutions, key=lambda each: gains(goals, each))
            session, found, _ = run(model, known=("known", {x.name: best[x.index] for x in model.variables}))
            assert gains(goals, found[-1]) == gains(goals, best)
            steps += session.statistics()["checkedSteps"]
    assert steps > 100


def test_a_limit_on_solutions_says_that_it_is_ignored(capsys):
    assert answers(flatzinc({"x": "0..3"}, goal="maximize x"), solution_limit=2, all_solutions=False)[1] == [
        (3,)
    ]
    assert "-n is ignored" in capsys.readouterr().err


@pytest.mark.parametrize(("high", "is_split"), [(1, False), (2, True)])
def test_penalties_that_are_all_truths_stay_in_one_sum(high, is_split):
    text = f"""
        var 0..{high}: a; var 0..1: b; var 0..1: c; var 0..999: z :: output_var :: is_defined_var;
        constraint int_lin_le([-1,-1,-1],[a,b,c],-2);
        constraint int_lin_eq([100,100,1,-1],[a,b,c,z],0) :: defines_var(z);
        solve minimize z;"""
    with solve(text=text) as run:
        assert [each.objective for each in run][-1] == 101
        assert ("goal1" in run.statistics) == is_split
