"""The checker trusts no step: not of a faulty solver, not of a changed proof, and not for a changed model."""

import random
import subprocess
import sys
from itertools import product

import pytest

from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.variables import IntSet, Variable
from fzn_multiset.multisets.facts import AllOf, value
from fzn_multiset.multisets.rules import operations, within
from tests.proof.support import certify, mutated, prove, verdict_of
from tests.support.harness import EFFORT
from tests.support.models import exact_solutions, matrix_model

PAIR = read_text(
    "var 0..3: x; var 0..3: y; var 0..6: s :: is_defined_var; constraint int_ne(x, y);"
    "constraint int_lin_eq([1, 1, -1], [x, y, s], 0) :: defines_var(s); solve maximize s;"
)
TERMS = """fzn-multiset proof 1
term x variable 0 :
term y variable 1 :
term s sum 1 1 0 : x y
term d sum 1 -1 0 : x y
term same member 0 0 : d
"""
# Proofs in version 1 are stored data, so this one must stay valid as it is.
BY_HAND = f"""{TERMS}% Both would have to be 3.
improve 5
rule apart d -d same
clause c -x -2 -y -2 : apart
bound x 3 : -s
bound : ( y 3 -s ) c
forget c apart
solution 3 2 5
conclude optimal 5
"""


def test_a_proof_written_by_hand():
    assert verdict_of(PAIR, BY_HAND) == ("OPTIMAL_SOLUTION", 5, 5)
    by_search = TERMS + "bound -s -5 : { x y : -s d -d same }\nconclude bound 5\n"
    assert verdict_of(PAIR, by_search) == ("UNKNOWN", None, 5)
    ordered = "key x y\nsymmetry 1 x y : y x\nterm c compare : y x\nbound -y -2 : { x : c d -d same }\n"
    by_symmetry = TERMS + ordered + "bound -s -5 : [ s 1 -x 1 -y 1 ]\nsolution 2 3 5\nconclude optimal 5\n"
    assert verdict_of(PAIR, by_symmetry) == ("OPTIMAL_SOLUTION", 5, 5)


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ("bound -s -5 : -s", "without a contradiction"),
        ("bound -s -5 : ( x 4 -s )", "does not follow"),
        ("bound -s -4 : { x y : -s d -d same }", "does not fail"),
        ("bound -s -5 : [ s 1 -x 1 ]", "do not cancel"),
        ("bound : [ x -1 -x -1 ]", "not positive"),
        ("bound -s -5 : | s 1 |", "without a contradiction"),
        ("bound : | s 1 d 0 |", "not positive"),
        (f"term big sum {2**399} 0 : x\nbound : | big 4 |", "too large"),
        ("apart 1 : same", "not known to differ"),
        ("term all distinct : x y\napart 1 : all", "not known to differ"),
        ("bound -s -5 : < s 1 d 1 >", "without a contradiction"),
        ("bound : < s -1 >", "not positive"),
        ("bound x 0 y 0 :", "at most one literal"),
        ("clause c x 0 :\nforget c\nbound : c", "nothing has the name"),
        ("rule r\nbound r 1 :", "is no term"),
        ("term v variable 2 :", "no such variable"),
        ("term m member 2 1 : x", "no operator"),
        ("term m member 0 1 2 3 : x", "no operator"),
        (f"term big sum {10**130} 0 : x", "too large"),
        (f"term edge step {-(2**400)} : x", "too large"),
        ("law subsets 1 : x y", "no law"),
        ("law shift : s x", "no law"),
        ("law bonferroni 1 1 : x y", "no law"),
        *[
            (f"law bonferroni {numbers} : same same", "no law")
            for numbers in ("1", "0 1", "-1 1", "3 1", "1 0", "1 65", "2 1 2", "2 1 -1")
        ],
        ("law bonferroni 1 1 :", "no law"),
        ("symmetry 1 x y : y x", "needs a key"),
        ("key x\nkey y", "only one key"),
        ("key x\nsymmetry 1 x : y", "no permutation"),
        ("key x\nsymmetry 1 x s : s x", "no permutation"),
        ("solution 3 3 6", "no solution"),
        ("solution 3 2 6", "no solution"),
        ("solution 3 2 5 0", "goes on"),
        ("solution 3 2 5\nconclude optimal 5", "do not establish"),
        ("improve 6\nsolution 3 2 5\nconclude optimal 5", "do not establish"),
        ("improve 6\nconclude unsatisfiable", "do not establish"),
        ("improve 6\nconclude bound 5", "do not establish"),
        ("improve 6\nconclude optimal 6", "do not establish"),
        ("conclude open\nconclude open", "after its conclusion"),
        ("% the end", "without a conclusion"),
        ("rule r " + "( x 0 " * 500, "too deep"),
        ("rule r x\n" + "rule r r\n" * 100 + "rule r r", "too deep"),
        ("bound x é :", "is no number"),
        ("__init__", "no line starts with"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_step_is_named(lines, complaint):
    text = f"{TERMS}{lines}\n"
    with pytest.raises(InputError, match=complaint) as raised:
        verdict_of(PAIR, text)
    assert raised.value.line == text.count("\n")


@pytest.mark.parametrize(
    ("rest", "complaint"),
    [
        ("constraint int_le(x, 2); solve satisfy;", "preserve the model"),
        ("constraint int_lt(x, y); solve satisfy;", "preserve the model"),
        ("constraint int_ne(x, 1); solve satisfy;", "preserve the model"),
        ("solve maximize y;", "preserve the objective"),
    ],
)
def test_a_permutation_that_is_no_symmetry(rest, complaint):
    lines = "fzn-multiset proof 1\nterm x variable 0 :\nterm y variable 1 :\nkey x\nsymmetry 1 x y : y x\n"
    with pytest.raises(InputError, match=complaint):
        verdict_of(read_text(f"var 0..3: x; var 0..3: y; {rest}"), lines)


@pytest.mark.parametrize(
    ("line", "holds"),
    [
        ("apart 0 : all x y", True),
        ("apart -3 : all -x -y", True),
        ("apart 1 : all x y", False),
        ("apart 0 : all x x", False),
        ("apart 0 : all x z", False),
        ("apart -3 : all x -y", False),
        ("apart 0 : but x z", False),
        ("apart 0 : but", False),
    ],
)
def test_only_terms_that_differ_are_apart(line, holds):
    model = read_text(
        "var 0..3: x; var 0..3: y; var 0..3: z; constraint fzn_all_different_int([x, y]);"
        "constraint fzn_alldifferent_except([x, z], {0}); solve satisfy;"
    )
    terms = "term z variable 2 :\nterm all distinct : x y\nterm but distinct 0 : x z\nbound but 1 :\n"
    text = f"{TERMS}{terms}{line}\nconclude open\n"
    if holds:
        assert verdict_of(model, text).status == "UNKNOWN"
    else:
        with pytest.raises(InputError, match="not known to differ"):
            verdict_of(model, text)


def test_other_files_and_versions():
    as_saved_on_windows = "\ufeff" + BY_HAND.replace("\n", "\r\n\r\n")
    assert verdict_of(PAIR, as_saved_on_windows) == verdict_of(PAIR, BY_HAND)
    for text, complaint in (
        ("", "without a conclusion"),
        ("x\n", "no proof"),
        ("fzn-multiset proof 2\n", "version"),
    ):
        with pytest.raises(InputError, match=complaint):
            verdict_of(PAIR, text)


def test_the_checker_loads_nothing_of_the_solver(tmp_path):
    (tmp_path / "m.fzn").write_text("var 0..1: x; constraint fzn_mset_card([x], 2); solve satisfy;")
    (tmp_path / "p").write_text("fzn-multiset proof 1\nconclude unsatisfiable\n")
    script = (
        "import sys; from fzn_multiset.cli import check_proof; check_proof.run(['m.fzn', 'p']);"
        "print(*sorted({name.split('.')[1] for name in sys.modules if name.startswith('fzn_multiset.')}))"
    )
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert shown == "Verified: the model has no solution.\ncli errors flatzinc model proof\n"


def _best(model):
    return max([values[model.objective.index] for values in exact_solutions(model)], default=None)


def _is_rejected(model, text, best):
    """If it is not, what it establishes is true."""
    try:
        verdict = verdict_of(model, text)
    except InputError:
        return True
    assert verdict.status != "UNSATISFIABLE" or best is None, text
    assert verdict.bound is None or best is None or verdict.bound >= best, text
    assert verdict.objective is None or verdict.objective <= best, text
    return False


def _with_a_constraint_changed(rng, model):
    """Without one that defines nothing, or with a wider domain."""
    x = rng.choice([each for each in model.variables if each.defined and each.kind == "int"])
    (low, high), *_ = x.domain.ranges
    wider = Variable(
        x.index, x.name, "int", IntSet.interval(low - 1, high + 1), None, x.introduced, x.defined
    )

    def replaced(argument):
        return (
            tuple(map(replaced, argument))
            if isinstance(argument, tuple)
            else wider
            if argument is x
            else argument
        )

    constraints = tuple(Constraint(each.name, replaced(each.args)) for each in model.constraints)
    return Model("", replaced(model.variables), constraints, (), model.goal, replaced(model.objective))


@pytest.mark.parametrize("seed", range(8 * EFFORT))
def test_no_changed_proof_or_model_gives_a_false_claim(seed, tmp_path):
    rng, best = random.Random(seed), None
    while best is None:
        best = _best(model := matrix_model(rng, plain=seed % 2))
    certify(model, tmp_path / "proof", free_search=True)
    honest = (tmp_path / "proof").read_text().splitlines()
    # The same steps, but claiming that nothing is as good as the optimum.
    steps = [f"improve {best - 1}" if each == f"improve {best}" else each for each in honest[:-2]]
    lie = [*steps, f"conclude bound {best - 1}"]
    assert _is_rejected(model, "\n".join(lie), best)
    for _ in range(30):
        assert _is_rejected(model, "\n".join(mutated(rng, lie)[:-1] + lie[-1:]), best)
    assert any([_is_rejected(model, "\n".join(mutated(rng, honest)), best) for _ in range(30)])  # noqa: C419
    for _ in range(3):
        other = _with_a_constraint_changed(rng, model)
        _is_rejected(other, "\n".join(honest), _best(other))


# The paper's four printed rules that lose solutions. x_r and x_p are the multisets of lower and upper bounds.


def _beyond(x, y):
    """x_r without y_p."""
    builder = x.measures.builder
    return [max(0, builder.lower(a) - builder.upper(b)) for a, b in zip(x.counts, y.counts, strict=True)]


def _printed_lower_half(x):
    builder = x.measures.builder
    missing = builder.lower(x.cardinality.view) - sum(map(builder.lower, x.counts))
    return AllOf([x.cardinality - value(count) >= missing for count in x.counts])


FAULTS = {
    "union": (
        operations.join_variety_identity,
        lambda x, y, z: z.variety >= x.variety + sum(map(bool, _beyond(y, x))),
        "constraint fzn_mset_union([a, 0], [2, b], [c, d]); constraint int_le(d, 0); solve maximize a;",
    ),
    "intersection's cardinality": (
        operations.meet_cardinality_identity,
        lambda x, y, z: z.cardinality >= x.cardinality - sum(_beyond(x, y)),
        "constraint fzn_mset_intersect([a, 0], [0, b], [c, d]); solve maximize a;",
    ),
    "intersection's variety": (
        operations.meet_variety_identity,
        lambda x, y, z: z.variety >= x.variety - sum(map(bool, _beyond(x, y))),
        "constraint fzn_mset_intersect([a, 0], [0, b], [c, d]); solve maximize a;",
    ),
    "rule 1": (
        within.least_cardinality,
        _printed_lower_half,
        "constraint fzn_mset_card([a, b], 1); constraint fzn_mset_variety([a, b], c); solve maximize a;",
    ),
}


def _believe_every_step(monkeypatch):
    """The logger then offers an empty chain where it finds none, so it is for the checker to object."""
    from fzn_multiset.certify import Unjustified
    from fzn_multiset.certify.prover import Prover

    honest = Prover.moves

    def moves(*arguments):
        try:
            return honest(*arguments)
        except Unjustified:
            return []

    monkeypatch.setattr(Prover, "moves", moves)


@pytest.mark.parametrize("name", FAULTS)
def test_each_of_the_papers_unsound_rules_is_caught(name, monkeypatch, tmp_path):
    rule, printed, rest = FAULTS[name]
    declared = "var 0..1: a; var 0..1: b; var 0..2: c; var 0..2: d; constraint fzn_mset_variety([], 0);"
    model, path = read_text(declared + rest), tmp_path / "proof"
    assert certify(model, path) == ("OPTIMAL_SOLUTION", 1, 1)
    monkeypatch.setattr(rule, "state", printed)
    with pytest.raises(SolverError, match=r"no proof can be written|the proof stops short"):
        prove(model, path)
    _believe_every_step(monkeypatch)
    session = prove(model, path)
    assert session.status == "UNSATISFIABLE" or session.statistics()["objective"] == 0
    with pytest.raises(InputError, match=r"without a contradiction|does not follow"):
        verdict_of(model, path.read_text())


@pytest.mark.parametrize("fault", ["bound", "sum", "order"])
def test_a_false_step_of_the_solver_is_caught(fault, monkeypatch, tmp_path):
    from fzn_multiset.propagators.integer.lex import LexOrder
    from fzn_multiset.propagators.integer.linear import post_at_most
    from fzn_multiset.solve.solver import Solver

    honest = Solver.__init__

    def start(solver, loaded, *arguments):
        honest(solver, loaded, *arguments)
        store, (x, y, s) = loaded.problem.store, loaded.context.views(loaded.model.variables)
        if fault == "bound":
            store.add_clause([(s + 1, -4)])
        elif fault == "sum":
            post_at_most(store, (0, 0), [(1, x), (1, y)], 4)
        else:
            for pair in product((x, y), [loaded.context.constant(2)]):
                LexOrder(store, (0, 0), [pair[0]], [pair[1]], strict=False)

    monkeypatch.setattr(Solver, "__init__", start)
    _believe_every_step(monkeypatch)
    session = prove(PAIR, tmp_path / "proof")
    assert session.status == "OPTIMAL_SOLUTION" and session.statistics()["objective"] < 5
    with pytest.raises(InputError, match="without a contradiction"):
        verdict_of(PAIR, (tmp_path / "proof").read_text())
