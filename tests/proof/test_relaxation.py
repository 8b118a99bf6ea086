"""The LP under --proof: its rows, cuts and inferences are certified, and faulty ones are not."""

import random
from collections import Counter
from functools import cache
from itertools import count, product
from operator import mul

import pytest

from fzn_multiset.certify import Unjustified, products
from fzn_multiset.certify.inequalities import Inequalities
from fzn_multiset.certify.literals import Pairs
from fzn_multiset.certify.rows import Scribe
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.lp.lineariser import Lineariser
from fzn_multiset.proof.chains import Chain, Words
from fzn_multiset.proof.graph import Graph
from tests.proof.support import certify, mutated, prove, verdict_of
from tests.support import linear_models, planted_models
from tests.support.harness import EFFORT
from tests.support.models import exact_solutions

ON_THE_LP = {"lp": "on", "patience": 0, "free_search": True, "only": ("lp", "branch_and_cut", "diving")}
KINDS = (
    *linear_models.KINDS,
    linear_models.fixed_charges,
    linear_models.products_of_sums,
    linear_models.covering_model,
    linear_models.bilinear,
    linear_models.deviations,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


@cache
def drawn(kind, seed):
    """With its optimum, by enumeration."""
    has_any_size = kind in (linear_models.linear_model, linear_models.routing_model)
    model = kind(random.Random(seed), linear_models.MAGNITUDES[seed % (5 if has_any_size else 2)])
    values = [each[model.objective.index] for each in exact_solutions(model)]
    return model, (max if model.goal == "maximize" else min)(values, default=None)


def spy(monkeypatch, owner, name, counts):
    original = getattr(owner, name)

    def counted(*arguments, **options):
        counts[name] += 1
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, counted)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_optima_are_certified_and_agree_with_enumeration(kind, path):
    inferences = 0
    for seed in range(5 * EFFORT):
        model, best = drawn(kind, seed)
        options = ON_THE_LP if seed % 3 else {"lp": "on", "patience": 0, "free_search": seed % 2 == 0}
        verdict = certify(model, path, seed=seed, **options)
        assert verdict == ("UNSATISFIABLE" if best is None else "OPTIMAL_SOLUTION", best, best)
        inferences += path.read_text().count("\nrule a")
    assert inferences


def test_every_kind_of_row_and_cut_is_certified(path, monkeypatch):
    """Each row is proved as it is made, though no inference may need it."""
    counts, add = Counter(), Scribe.add

    def add_and_prove(scribe, terms, low, high, below, above):
        add(scribe, terms, low, high, below, above)
        for fact in filter(None, (below, above)):
            counts["proved" if scribe._is_proved(fact) else "lost"] += 1

    monkeypatch.setattr(Scribe, "add", add_and_prove)
    spied = {
        Inequalities: [name for name in vars(Inequalities) if name.startswith("by_")],
        products: ["_tangent"],
        Pairs: ["by_conflicts", "by_equivalence"],
        Scribe: ["see_rounding", "see_lifting", "see_failed_probe", "derive", "_by_split"],
    }
    for owner, names in spied.items():
        for name in names:
            spy(monkeypatch, owner, name, counts)
    models = [drawn(kind, seed)[0] for kind in KINDS for seed in range(5 * EFFORT)]
    for kind in (planted_models.tour, planted_models.colouring, planted_models.shares):
        models += [kind(random.Random(seed))[0] for seed in range(EFFORT)]
    for model in [*models, read_text(RANKS), read_text(TWINS)]:
        certify(model, path, ticks=40, **ON_THE_LP)
    assert [name for names in spied.values() for name in names if not counts[name]] == []
    assert counts["_by_split"] > counts["see_rounding"], "no row was tightened"
    assert counts["proved"] > max(1000, 30 * counts["lost"]), "only some hulls should lack a proof"


# Too many values for each to have a row, so only a cut shows that they crowd.
RANKS = """var 1..9000: a; var 1..9000: b; var 1..9000: c; var 1..9000: d; var 0..99999: z;
constraint fzn_all_different_int([a, b, c, d]); constraint int_lin_eq([4, 3, 2, 5, -1], [a, b, c, d, z], 0);
solve minimize z;"""
# Two spellings of one truth, and a literal that only probing refutes.
TWINS = """var 0..9: x; var 0..9: y; var bool: p; var bool: q; var 0..1: m; var 0..1: n; var -99..99: z;
constraint int_le_reif(4, x, p); constraint int_le_reif(6, y, q); constraint bool_clause([p], [q]);
constraint bool_clause([q], [p]); constraint bool2int(p, m); constraint bool2int(q, n);
var 0..1: u; var 0..1: v; var 0..1: w; constraint int_lin_le([2, 2, -1], [u, v, w], 2);
constraint int_le(u, v); constraint int_lin_le([2, 3, 4, 7], [x, y, m, n], 36);
constraint int_lin_eq([3, 2, 5, 1, 9, -1], [x, y, m, n, u, z], 0); solve maximize z;"""


def test_a_row_without_a_proof_is_left_out(path, monkeypatch):
    def fail(*_, **__):
        raise Unjustified

    monkeypatch.setattr(Inequalities, "proved", fail)
    model, best = drawn(linear_models.covering_model, 0)
    assert "some rows of the LP" in prove(model, path, **ON_THE_LP).warnings[0]
    assert verdict_of(model, path.read_text()) == ("OPTIMAL_SOLUTION", best, best)


def _stronger_cut(monkeypatch):
    conclude = Scribe._conclude
    monkeypatch.setattr(
        Scribe, "_conclude", lambda self, terms, high, chain: conclude(self, terms, high - 1, chain)
    )


def _wrong_multiplier(monkeypatch):
    accepts = Scribe.accepts

    def falsified(self, head, multiples):
        return accepts(self, head, [(number, each * (1 + number % 3)) for number, each in multiples])

    monkeypatch.setattr(Scribe, "accepts", falsified)


def _wrong_row(monkeypatch):
    """The solver reads a constraint as tighter than it is, and the logger believes it."""
    at_most = Lineariser.at_most
    monkeypatch.setattr(
        Lineariser, "at_most", lambda self, terms, limit, *rest: at_most(self, terms, limit - 1, *rest)
    )
    monkeypatch.setattr(
        Inequalities,
        "proved",
        lambda self, claim, way: self.writer.bound([(claim.total, claim.least)], []) or claim.total,
    )


@pytest.mark.parametrize("inject", [_stronger_cut, _wrong_multiplier, _wrong_row])
def test_a_fault_is_rejected(inject, path, monkeypatch):
    inject(monkeypatch)
    rejected = 0
    for seed in count():
        assert seed < 40
        model, best = drawn(linear_models.linear_model, seed)
        prove(model, path, **ON_THE_LP)
        try:
            assert verdict_of(model, path.read_text()).bound == best
        except InputError:
            rejected += 1
        if rejected == 3:
            break


def test_no_changed_step_of_the_lp_gives_a_false_claim(path):
    rng, rejected = random.Random(0), 0
    for seed in range(4 * EFFORT):
        model, best = drawn(linear_models.covering_model, seed)
        certify(model, path, **ON_THE_LP)
        *steps, _, _ = path.read_text().splitlines()
        lie = [f"improve {best + 1}" if each == f"improve {best}" else each for each in steps]
        places = [place for place, line in enumerate(lie) if "|" in line or line.startswith("term n")]
        for place in rng.choices(places, k=20) if places else ():
            changed = [*lie[:place], *mutated(rng, ["", lie[place]]), *lie[place + 1 :]]
            with pytest.raises(InputError):
                verdict_of(model, "\n".join([*changed, f"conclude bound {best + 1}"]))
            rejected += 1
    assert rejected


def test_an_aggregation_excludes_no_assignment():
    rng, pruned = random.Random(0), 0
    for _ in range(300 * EFFORT):
        graph, names = Graph(), {}
        xs = [graph.variable(number) for number in range(3)]
        for x in xs:
            graph.establish(x, -2)
            graph.establish(x.minus, -2)
        parts = [*xs, graph.make("step", [xs[0].minus], [1])]
        rows = [([rng.randint(-3, 3) for _ in parts], rng.randint(-3, 3), rng.randint(-2, 8)) for _ in "ab"]
        for name, (weights, constant, least) in zip("ab", rows, strict=True):
            names[name] = graph.total(zip(weights, parts, strict=True), constant)
            graph.establish(names[name], least)
        solutions = [
            values
            for values in product(range(-2, 3), repeat=3)
            if all(sum(map(mul, w, (*values, values[0] < 0))) + c >= least for w, c, least in rows)
        ]
        moves, trail = Words(f"| a {rng.randint(1, 4)} b {rng.randint(1, 4)} |", names).moves("\n"), []
        assert not (Chain(moves).fails(trail) and solutions)
        assert all(x.lower() <= v <= x.upper() for each in solutions for x, v in zip(xs, each, strict=True))
        pruned += bool(trail and solutions)
    assert pruned > 20
