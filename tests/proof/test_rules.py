"""Every multiset rule takes part in proofs, and has one that does not grow out of hand with the model."""

import random
from functools import cache
from itertools import product

import pytest

from fzn_multiset.certify.notary import Notary
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.multisets import facts
from fzn_multiset.multisets.levels import TABLE
from fzn_multiset.multisets.rules import within
from tests.proof.support import certify, mutated, verdict_of
from tests.support.harness import EFFORT, load


class Sketch:
    """A model of one constraint on m rows of n elements. Its objective pulls at their measures."""

    def __init__(self, rng, m, n):
        self.rng, self.m, self.n = rng, m, n
        self.declared, self.lines, self.pulled = [], [], []
        self.weights = rng.choices(range(1, 9), k=n)

    def int(self, low, high, *, is_pulled=True):
        self.declared.append(f"var {low}..{high}: v{len(self.declared)};")
        self.pulled += [f"v{len(self.declared) - 1}"] * is_pulled
        return f"v{len(self.declared) - 1}"

    def ints(self, count, low, high):
        return [self.int(low, high - (self.rng.random() < 0.3), is_pulled=False) for _ in range(count)]

    def bool(self):
        self.declared.append(f"var bool: {(name := f'v{len(self.declared)}')};")
        self.post("bool2int", name, self.int(0, 1))
        return name

    def set(self):
        self.declared.append(f"var set of 1..{self.n}: {(name := f'v{len(self.declared)}')};")
        self.post("set_card", name, self.int(0, self.n))
        return name

    def row(self, most=3, *, least=0, weighs=False):
        x = self.ints(self.n, least, most)
        self.post("fzn_mset_card", x, self.int(0, self.n * (least + most) // self.rng.choice((1, 1, 2))))
        self.post("fzn_mset_variety", x, self.int(0, self.n - self.rng.randrange(2)))
        for name in ("fzn_mset_weight", "fzn_mset_weighted_variety") if weighs else ():
            self.post(name, x, self.weights, self.int(0, 9 * self.n * most))
        return x

    def rows(self, **options):
        return [x for _ in range(self.m) for x in self.row(**options)]

    def post(self, name, *args):
        self.lines.append(f"constraint {name}{args};".replace("'", ""))

    def model(self, ties):
        """So many sums tie the measures together, so that there are conflicts."""
        for _ in range(ties):
            self.post("int_lin_le", self.rng.choices((-2, -1, 1, 2), k=len(self.pulled)), self.pulled, 1)
        weights = [self.rng.choice((-3, -2, -1, 1, 2, 3)) for _ in self.pulled]
        self.post(
            "int_lin_eq",
            [*weights, -1],
            [*self.pulled, goal := self.int(-(10**6), 10**6, is_pulled=False)],
            0,
        )
        return read_text("\n".join([*self.declared, *self.lines, f"solve maximize {goal};"]))


def _two(s):
    return s.row(), s.row(), s.bool()


def _three(s):
    return s.row(), s.row(), s.row(5)


# The arguments of each predicate. First come those with a rule that does not hold element by element.
ARGUED = {
    "fzn_mset_span": lambda s: (s.row(), 2, s.int(0, s.n + 3), s.int(0, s.n + 3)),
    "fzn_mset_of": lambda s: (s.ints(s.m, 0, s.n + 1), 1, s.row()),
    "fzn_mset_image": lambda s: (
        s.row(s.rng.choice((2, 1000))),
        [s.int(low := s.rng.randint(0, s.n), low + s.rng.choice((0, 2, s.n))) for _ in range(s.n)],
        1,
        s.row(2000),
    ),
    "fzn_mset_weight": lambda s: (s.row(), s.weights, s.int(0, 20 * s.n)),
    "fzn_mset_weight_var": lambda s: (s.row(), s.ints(s.n, s.rng.randint(-2, 2), 7), s.int(-99, 20 * s.n)),
    "fzn_mset_row": lambda s: (s.rows(), s.m, s.int(s.rng.randint(0, 2), s.m), 1, s.row()),
    "fzn_mset_rows_variety": lambda s: (s.rows(), s.m, s.int(0, s.m - 1)),
    "fzn_mset_combine": lambda s: (
        s.rows(most=2, weighs=True),
        s.ints(s.m, 0, s.rng.choice((2, 3))),
        s.row(9, least=s.rng.choice((0, 4)), weighs=True),
    ),
    "fzn_mset_all_different": lambda s: (s.rows(), s.m),
    "fzn_mset_all_different_reif": lambda s: (s.rows(), s.m, s.bool()),
    "fzn_mset_overlap_at_most": lambda s: (s.rows(), s.m, s.rng.randint(1, s.n // 2)),
    "fzn_mset_overlap_at_most_var": lambda s: (s.rows(), s.m, s.int(0, 2)),
    "fzn_mset_overlap_at_most_var_reif": lambda s: (s.rows(), s.m, s.int(0, 2), s.bool()),
}
ARGUMENTS = ARGUED | {
    **{f"fzn_mset_{name}_reif": _two for name in ("eq", "subset", "disjoint", "lesseq")},
    **{f"fzn_mset_{name}": _three for name in ("union", "plus", "intersect")},
    **dict.fromkeys(("set_diff", "set_symdiff"), lambda s: (s.set(), s.set(), s.set())),
    "fzn_mset_subset": lambda s: (s.row(weighs=True), s.row(weighs=True)),
    "fzn_mset_distance": lambda s: (s.row(), s.row(), s.int(0, 3 * s.n)),
    "fzn_mset_in_reif": lambda s: (s.int(1, s.n), s.row(), 1, s.bool()),
    "fzn_mset_all_disjoint": lambda s: (s.rows(), s.m),
    "fzn_mset_plus_all": lambda s: (s.rows(weighs=True), s.m, s.row(6, weighs=True)),
    "fzn_mset_union_all": lambda s: (s.rows(), s.m, s.row()),
}


def sketched(name, seed, m, n, ties=0):
    sketch = Sketch(random.Random(f"{name}{seed}"), m, n)
    sketch.post(name, *ARGUMENTS[name](sketch))
    return sketch.model(ties)


@cache
def _sources():
    """For each rule, the predicates and levels that state it."""
    found, states = {rule: {} for rule in TABLE}, {rule: rule.state for rule in TABLE}
    for name, level in product(ARGUMENTS, ("full", "variety")):
        with pytest.MonkeyPatch.context() as patch:
            for rule in TABLE:
                noted = lambda *args, r=rule, key=(name, level): found[r].setdefault(key) or states[r](*args)  # noqa: E731
                patch.setattr(rule, "state", noted)
            load(sketched(name, 0, 3, 3), reasoning=level)
    return found


def _count_reasons(rule, monkeypatch):
    """Gives the list of the steps that rest on what the rule posts. No other rule can get there first."""
    state, origins, steps = rule.state, [], []

    class Noted(facts.Fact):
        def __init__(self, *arguments):
            self.fact = state(*arguments)

        def post(self, builder, condition, how="post"):
            notary, first = builder.notary, len(builder.notary._origins)
            notary.move_to((notary.origin[0], ()))
            getattr(self.fact, how)(builder, condition)
            origins.extend(notary._origins[first:])
            notary.move_to((notary.origin[0], ()))

        def post_on_measures(self, builder, condition):
            self.post(builder, condition, "post_on_measures")

    def watch(name, origin_in):
        method = getattr(Notary, name)

        def watched(notary, *arguments):
            steps.extend(name for each in origins if each is origin_in(notary, *arguments))
            return method(notary, *arguments)

        monkeypatch.setattr(Notary, name, watched)

    for other in TABLE.keys() - {within.presence}:
        monkeypatch.setattr(other, "state", lambda *_: facts.AllOf(()))
    monkeypatch.setattr(rule, "state", Noted)
    watch("rule_for", lambda notary, _, number: notary.origin_of(number))
    watch("name_of_clause", lambda notary, _, origin: origin)
    return steps


@pytest.mark.parametrize("rule", TABLE, ids=lambda rule: rule.name)
def test_a_proof_rests_on_the_rule(rule, monkeypatch, tmp_path):
    sources, steps = list(_sources()[rule]), _count_reasons(rule, monkeypatch)
    for seed in range(40):
        name, level = sources[seed % len(sources)]
        certify(
            sketched(name, seed, 3, 4, seed % 3),
            tmp_path / "proof",
            ticks=100,
            reasoning=level,
            free_search=True,
        )
        if steps and seed + 1 >= EFFORT:
            break
    assert steps


def _prove_at_once(monkeypatch):
    """The claims that are not by elements. Otherwise they would wait until a conflict needs them."""
    needs, finish = [], Notary.finish_loading

    def watch(name, matters):
        method = getattr(Notary, name)

        def watched(notary, *arguments):
            method(notary, *arguments)
            needs.extend(notary.origin[1] if matters(*arguments) else ())

        monkeypatch.setattr(Notary, name, watched)

    def finished(notary):
        for need in needs:
            notary.prover.ensure(need)
        finish(notary)

    watch("see_claims", lambda _, argument=(): argument)
    for name in ("see_choice", "see_packing"):
        watch(name, lambda *_: True)
    monkeypatch.setattr(Notary, "finish_loading", finished)
    return needs


@pytest.mark.parametrize("seed", range(EFFORT))
@pytest.mark.parametrize("name", ARGUED)
def test_a_rule_has_a_proof_where_cases_would_be_too_many(name, seed, monkeypatch, tmp_path):
    needs = _prove_at_once(monkeypatch)
    verdict = certify(sketched(name, seed, 6, 10), tmp_path / "proof", ticks=1, free_search=True)
    assert needs and verdict.bound is not None


def test_no_changed_count_of_sets_gives_a_false_bound(tmp_path):
    """Of five elements, four rows that pairwise share one item hold 10: two triples and two pairs."""
    sketch, rng = Sketch(random.Random(0), 4, 5), random.Random(1)
    rows = [[sketch.int(0, 2, is_pulled=False) for _ in range(5)] for _ in range(4)]
    for row in rows:
        sketch.post("fzn_mset_variety", row, sketch.int(2, 5))
    sketch.post("fzn_mset_overlap_at_most", [x for row in rows for x in row], 4, 1)
    total = sketch.int(0, 20)
    sketch.post("int_lin_eq", [1, 1, 1, 1, -1], sketch.pulled, 0)
    model = read_text("\n".join([*sketch.declared, *sketch.lines, f"solve maximize {total};"]))
    assert certify(model, tmp_path / "proof", free_search=True).bound == 10
    honest = (tmp_path / "proof").read_text().splitlines()
    lie = [*["improve 9" if each == "improve 10" else each for each in honest[:-2]], "conclude bound 9"]
    laws = [at for at, line in enumerate(honest) if line.startswith("law bonferroni")]
    assert laws
    for _ in range(40 * EFFORT):
        with pytest.raises(InputError):
            verdict_of(model, "\n".join(mutated(rng, lie, laws)))
