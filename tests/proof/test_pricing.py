"""The checker's patterns, links, counts and pricing, against enumeration of small rows."""

import random
from contextlib import suppress
from itertools import product

import pytest

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.proof import BadStep, pricing
from fzn_multiset.proof.formulas import Formulas
from fzn_multiset.proof.rows import Group
from fzn_multiset.proof.terms import undo
from fzn_multiset.proof.totals import Column, Count, in_rows, link
from tests.proof.support import mutated, verdict_of
from tests.proof.test_reading import value_of
from tests.support.harness import EFFORT

# What a row adds to a count, as docs/proofs.md defines it.
COUNTS = {
    "floor": lambda amount, k: amount // k,
    "cap": lambda amount, k: sorted((0, amount, k))[1],
    "step": lambda amount, k: int(amount >= k),
}


class Rows:
    """Two like rows. `patterns` has the values of the columns in each row that meets the literals."""

    def __init__(self, rng, *, is_plain=False):
        self.rng, graph = rng, Formulas()
        self.graph, ranges = (
            graph,
            [range(0 if is_plain else rng.randint(-1, 0), rng.randint(2, 4)) for _ in range(4)],
        )
        leaves = [[graph.variable(row, at) for at in range(4)] for row in range(2)]
        self.literals, drawn = [], []
        for row in leaves:
            for x, values in zip(row, ranges, strict=True):
                graph.establish(x, values[0])
                graph.establish(x.minus, -values[-1])
        state = rng.getstate()
        for row in leaves:
            rng.setstate(state)
            drawn.append(self._draw(row, is_plain))
        (literals, terms), top = drawn[0], rng.sample(drawn[0][1], rng.choice((0, 0, 1, 2)))
        self.patterns = []
        for assignment in product(*ranges):
            values = {(0, at): value for at, value in enumerate(assignment)}
            if all(value_of(term, values) >= bound for term, bound in literals):
                self.patterns.append([*[value_of(each, values) for each in terms], 1])
        for term, bound in [*literals, *drawn[1][0]] if self.patterns else ():
            graph.establish(term, bound)
        literals += [(side, side.lower()) for x in leaves[0] for side in (x, x.minus)]
        if self.patterns:
            self.group = Group(graph, leaves, literals, top, [*terms, graph.constant(1)])
            self.columns = [Column(graph, self.group, at) for at in range(len(terms) + 1)]

    def _draw(self, row, is_plain):
        rng, graph, terms = self.rng, self.graph, list(row)
        for _ in range(rng.randint(1, 4)):
            a, b, c = rng.choices(terms, k=3)
            makers = [
                lambda: graph.total([(rng.randint(-3, 5), x) for x in (a, b, c)], rng.randint(-1, 1)),  # noqa: B023
                lambda: graph.make("step", [a], [rng.randint(0, 2)]),  # noqa: B023
                lambda: graph.make("member", [a], [1, rng.randint(1, 2)]),  # noqa: B023
                lambda: graph.greatest([a, rng.choice((b, b.minus))]),  # noqa: B023
                lambda: graph.product(rng.choice(row), rng.choice(row)),
                lambda: graph.chosen(a, 0, [b, c, graph.constant(2)]),  # noqa: B023
            ]
            terms.append(rng.choice(makers)())
        sums = [
            graph.total([(rng.randint(-1 + is_plain, 9), x) for x in row]) for _ in range(rng.randint(0, 4))
        ]
        literals = [(each.minus, -rng.randint(4, 20)) for each in sums]
        literals += [
            (rng.choice((x, x.minus)), rng.randint(-2, 1)) for x in rng.sample(terms, rng.randrange(3))
        ]
        return literals, terms

    def weighted(self, totals, size):
        return [(self.rng.choice((-7, -2, -1, 1, 1, 2, 5)), each) for each in self.rng.sample(totals, size)]

    def value(self, total, pattern):
        if isinstance(total, Column):
            return pattern[total.numbers[0]]
        return COUNTS[total.function](self.amount(total.weighted, pattern), total.numbers[0])

    def amount(self, weighted, pattern):
        return sum(weight * self.value(each, pattern) for weight, each in weighted)


@pytest.mark.parametrize("cells", [pricing._CELLS, (1, 12, 10**6), (1, 1, 5)])
def test_pricing_is_exact(cells, monkeypatch):
    """Also with coarse tables, and with searches that are cut short for finer ones."""
    monkeypatch.setattr(pricing, "_CELLS", cells)
    monkeypatch.setattr(pricing, "_STEPS_PER_TICK", 2)
    rng, priced = random.Random(cells[1]), 0
    while priced < 70 * EFFORT:
        if not (rows := Rows(rng)).patterns:
            continue
        one, totals = rows.columns[-1], rows.columns[:-1]
        link(rows.graph, [(one, 2), (one.minus, -2)], [])
        for _ in range(rng.randrange(4)):
            weighted = rows.weighted(totals, rng.randint(1, 3))
            totals.append(Count(rows.graph, rng.choice(list(COUNTS)), rng.randint(1, 3), weighted))
        weighted = rows.weighted(totals, 4)
        most = max(rows.amount(weighted, each) for each in rows.patterns)
        with suppress(BadStep):  # a count of one that depends on several items
            for limit in (most, most - 1):
                worth = rows.graph.total([*weighted, (-limit, one)])
                rows.graph.establish(worth, 1)
                assert pricing.is_out_of_reach([(1, worth)]) == (limit == most)
            priced += 1


def _all_patterns(rows):
    """Those of the checker, as the values of the columns."""
    for mode in rows.group.modes:
        columns = [each.amounts_in(mode) for each in rows.columns]
        for ranks in product(*[range(len(each)) for each in mode.options.values()]):
            chosen = dict(zip(mode.options, ranks, strict=True))
            if all(sum(uses[x][chosen[x]] for x in uses) <= room for uses, room in mode.limits):
                yield tuple(own + sum(amounts[x][chosen[x]] for x in amounts) for own, amounts in columns)


def test_if_the_rows_meet_their_links_some_patterns_meet_the_demands_exactly():
    rng, accepted, refused = random.Random(1), 0, 0
    while accepted < 25 * EFFORT:
        if not (rows := Rows(rng, is_plain=True)).patterns:
            continue
        graph, pair = rows.graph, rng.choices(rows.patterns, k=2)
        sums = [rows.weighted(rows.columns, 1), *[[(1, each)] for each in rng.choices(rows.columns[:5], k=2)]]
        bounds = [sum(rows.amount(each, x) for x in pair) - rng.randrange(3) for each in sums]
        literals = [(graph.total(each), bound) for each, bound in zip(sums, bounds, strict=True)]
        for term, bound in literals:
            graph.establish(in_rows(graph, term), bound)
        try:
            link(graph, literals[:1], literals[1:])
        except BadStep:
            refused += 1
            continue
        accepted += 1
        patterns = set(_all_patterns(rows))
        assert patterns >= set(map(tuple, rows.patterns))
        amounts = {tuple(rows.amount(each, x) for each in sums) for x in patterns}
        totals = [[a + b for a, b in zip(*each, strict=True)] for each in product(amounts, repeat=2)]
        assert any(each[0] >= bounds[0] and each[1:] == bounds[1:] for each in totals)
    assert refused > accepted / 2


def test_the_bounds_of_a_count_hold_and_are_reached():
    rows = next(each for seed in range(99) if len((each := Rows(random.Random(seed))).patterns) > 5)
    column = rows.columns[0]
    for function, k, total, weight in product(COUNTS, (1, 2, 3), range(-2, 6), (1, -2)):
        trail = []
        assert column.tighten(total, trail) and column.minus.tighten(-total, trail)
        count = Count(rows.graph, function, k, [(weight, column)])
        values = [
            COUNTS[function](weight * x, k) + COUNTS[function](weight * (total - x), k) for x in range(-9, 9)
        ]
        assert count.least() <= min(values) and max(values) <= count.most()
        assert function != "floor" or count.most() == max(values) or weight == -2
        assert function != "cap" or total * weight < 0 or count.least() == min(values)
        undo(trail, 0)


# Two bars of length 10 cannot give a piece of 6, two of 5 and three of 2.
BARS_TEXT = (
    "".join(f"var 0..5: {name};" for name in "abcdef")
    + "constraint int_lin_le([6, 5, 2], [a, b, c], 10); constraint int_lin_le([6, 5, 2], [d, e, f], 10);"
    + "constraint int_lin_le([-1, -1], [a, d], -1); constraint int_lin_le([-1, -1], [b, e], -2);"
    + "constraint int_lin_le([-1, -1], [c, f], -3); solve satisfy;"
)
BARS = read_text(BARS_TEXT)
TERMS = "\n".join(
    [
        "fzn-multiset proof 1",
        *[f"term {name} variable {number} :" for number, name in enumerate("abcdef")],
        "term load sum 6 5 2 0 : a b c",
        "term one sum 1 :\n",
    ]
)
BOX = "a 0 -a -5 b 0 -b -5 c 0 -c -5"
ROWS = f"rows g 2 : a b c d e f : {BOX} -load -10 : : a b c one\n"
LINKS = "links -g.3 -2 : g.0 1 g.1 2 g.2 3\n"
BY_HAND = f"""{TERMS}{ROWS}{LINKS}count pairs floor 2 : g.2 1
count some cap 1 : g.0 1
count many step 3 : g.2 1
bound -many -1 : < many 3 -g.2 1 >
bound : < g.0 6 g.1 5 g.2 2 -g.3 10 >
conclude unsatisfiable
"""


def test_a_packing_written_by_hand_and_changed_at_random():
    rng, lines = random.Random(0), BY_HAND.splitlines()
    assert verdict_of(BARS, "\n".join(lines)).status == "UNSATISFIABLE"
    roomy = read_text(BARS_TEXT.replace("10)", "11)"))
    for _ in range(400 * EFFORT):
        changed = mutated(
            rng,
            mutated(rng, lines, range(7, len(lines))) if rng.random() < 0.3 else lines,
            range(7, len(lines) - 1),
        )
        with suppress(InputError):
            verdict_of(BARS, "\n".join(changed))
        with suppress(InputError):
            assert verdict_of(roomy, "\n".join(changed).replace("-load -10", "-load -11")).status == "UNKNOWN"


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        *[(f"rows g {count} : a b c : : :", "so many rows") for count in ("", "0", "-1", "2", "4", "1 1")],
        ("rows g 2 : a b c d e f : -load -9 : :", "not known to meet"),
        ("rows g 2 : a b c d f e : -load -10 : :", "not known to meet"),
        ("rows g 2 : a b d e : -load -10 : :", "no operator"),
        ("rows g 2 : a d : a 0 : : a", "too many cases"),
        (f"rows g 2 : a d : a 0 -a -{10**30} : a : a", "too many cases"),
        ("rows g 1 : a : a 0 -a -5 : " + "a " * 101 + ":", "too many terms"),
        ("term q quotient : a a\nrows g 1 : a : a 0 -a -5 : : q", "no single value"),
        (f"{ROWS}rows h 1 : g.0 : : :", "must not depend on a total"),
        (f"{ROWS}term m max : g.0 a\nrows h 1 : m : : :", "must not depend on a total"),
        (f"{ROWS}key g.0", "before any rows"),
        (f"key a\n{ROWS}symmetry 1 a g.0 : g.0 a", "no permutation"),
        (f"{ROWS}term m max : g.0 a\nlinks m 0 :", "must not depend on a total"),
        (f"{ROWS}links g.0 2 :", "not known to hold"),
        (f"{ROWS}{LINKS}{LINKS}"[:-1], "linked already"),
        (f"{ROWS}count n cap 1 : g.0 1\nlinks n 0 :", "has a count"),
        (f"{ROWS}links : g.0 -1", "demand is negative"),
        (f"{ROWS}links : a 0", "no sum of columns"),
        (f"{ROWS}links : g.3 1", "cannot always be taken away"),
        (f"{ROWS}links g.0 1 : g.0 0", "cannot always be taken away"),
        (f"{ROWS}links : g.0 1 g.0 0", "cannot always be taken away"),
        (f"{ROWS}term twice sum 2 0 : g.0\nlinks : twice 0", "cannot always be taken away"),
        *[
            (f"{ROWS}count n {each}", "no count")
            for each in ("floor 0 : g.0 1", "cap -1 : g.0 1", "max 1 : g.0 1")
        ],
        *[(f"{ROWS}count n floor 2 : g.0 1 {each} 1", "no count") for each in ("a", "one")],
        (f"{ROWS}count n floor 2 3 : g.0 1", "one number"),
        (f"{ROWS}count n cap 1 : g.0 1\n" + "count n cap 1 : n 1\n" * 9 + "count n cap 1 : n 1", "no count"),
        (f"{ROWS}count n step 2 : g.0 1 g.1 1\ncount m cap 1 : n 1\nbound -m 0 : < m 1 >", "several items"),
        (f"{ROWS}{LINKS}bound : < g.0 6 g.1 5 g.2 2 -g.3 9 >", "without a contradiction"),
        (f"{ROWS}{LINKS}bound : < g.0 6 g.1 5 g.2 2 -g.3 11 >", "without a contradiction"),
        (f"{ROWS}bound : < g.0 6 g.1 5 g.2 2 -g.3 10 >", "without a contradiction"),
        (f"{ROWS}term big sum {2**399} 0 : g.0\nbound : < big {2**399} >", "too large"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_step_on_patterns_is_named(lines, complaint):
    text = f"{TERMS}{lines}\n"
    with pytest.raises(InputError, match=complaint) as raised:
        verdict_of(BARS, text)
    assert raised.value.line == text.count("\n")


@pytest.mark.parametrize(
    ("constraint", "literal", "complaint"),
    [
        ("int_lin_ne([1, 1], [a, b], 1)", "-odd 0", "without a contradiction"),
        ("int_lin_le([-1, -1], [a, b], -2)", "s 2", "cannot always be taken away"),
    ],
)
def test_a_row_that_needs_its_surplus_is_not_refuted(constraint, literal, complaint):
    """The one solution has a = 2 for a demand of 1, and nothing is left of it once that is met exactly."""
    model = read_text(
        f"var 0..2: a; var 0..2: b; constraint {constraint};"
        "constraint int_le(1, a); constraint int_le(b, 0); solve satisfy;"
    )
    lines = (
        "fzn-multiset proof 1\nterm a variable 0 :\nterm b variable 1 :\nterm s sum 1 1 0 : a b\n"
        f"term odd member 1 1 : s\nrows g 1 : a b : a 0 -a -2 b 0 -b -2 {literal} : : a b\n"
        "links -g.1 0 : g.0 1\ncount pairs floor 2 : g.0 1\nbound : < g.0 1 -pairs 2 -g.1 1 >\n"
        "conclude unsatisfiable\n"
    )
    with pytest.raises(InputError, match=complaint):
        verdict_of(model, lines)
