"""Calls of MiniZinc's globals, each with its definition. The variables are the definition's parameters."""

import inspect
import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass

Ints = Sequence[int]


@dataclass(frozen=True)
class Case:
    """`values` serves every variable, or is a list with one entry for each.

    The compiler is told no bounds for the variables in `unbounded`.
    """

    call: str
    native: str
    values: Ints | list[Ints]
    holds: Callable[..., bool]
    unbounded: str = ""
    include: str = ""

    @property
    def domains(self) -> dict[str, Ints]:
        names = list(inspect.signature(self.holds).parameters)
        each = self.values if isinstance(self.values, list) else [self.values] * len(names)
        return dict(zip(names, each, strict=True))

    def assignments(self) -> Iterator[tuple[int, ...]]:
        return itertools.product(*self.domains.values())

    def applied_to(self, operands: Sequence[object]) -> str:
        meaning = dict(zip(self.domains, operands, strict=True))
        return re.sub(r"\b[a-z]\b", lambda name: f"({meaning[name[0]]})", self.call)


def distinct(xs: Ints, but: Container[int] = ()) -> bool:
    return all(x != y or x in but for x, y in itertools.combinations(xs, 2))


def inverse(f: dict[int, int], g: dict[int, int]) -> bool:
    return all(g.get(j) == i for i, j in f.items()) and all(f.get(i) == j for j, i in g.items())


def subcircuit(xs: Ints, first: int = 1) -> bool:
    arcs = {(node, successor) for node, successor in enumerate(xs, first) if node != successor}
    tours = itertools.permutations(node for node, _ in arcs)
    return any(arcs == set(zip(tour, tour[1:] + tour[:1], strict=True)) for tour in tours)


def circuit(xs: Ints, first: int = 1) -> bool:
    return subcircuit(xs, first) and all(node != successor for node, successor in enumerate(xs, first))


def accepts(word: Ints, rows: list[Ints], state: int, accepting: Container[int], first: int = 1) -> bool:
    moves = {(q, symbol): to for q, row in enumerate(rows, 1) for symbol, to in enumerate(row, first)}
    for symbol in word:
        state = moves.get((state, symbol), 0)
    return state in accepting


def cumulative(starts: Ints, durations: Ints, usages: Ints, capacity: int) -> bool:
    tasks = list(zip(starts, durations, usages, strict=True))
    times = {start + step for start, duration, _ in tasks for step in range(duration + 1)}
    return all(sum(r for s, d, r in tasks if s <= time < s + d) <= capacity for time in times)


def apart(rectangles: list[Ints]) -> bool:
    pairs = itertools.combinations(rectangles, 2)
    return all(x + w <= u or u + a <= x or y + h <= v or v + b <= y for (x, y, w, h), (u, v, a, b) in pairs)


def disjunctive(starts: Ints, durations: Ints, strict: bool = False) -> bool:
    tasks = [(s, s + d) for s, d in zip(starts, durations, strict=True) if d or strict]
    pairs = itertools.combinations(tasks, 2)
    return min(durations) >= 0 and all(one[1] <= other[0] or other[1] <= one[0] for one, other in pairs)


def counted(xs: Ints, cover: Ints, counts: Ints) -> bool:
    return [xs.count(value) for value in cover] == list(counts)


BIT, THREE, FOUR, FIVE = range(2), range(3), range(4), range(5)
SIGNED = range(-1, 3)

# fmt: off
CASES = [
    Case("all_different([a, b + 1, c, 2])", "fzn_all_different_int", FOUR,
         lambda a, b, c: distinct([a, b + 1, c, 2]), unbounded="c"),
    Case("alldifferent_except_0([a, b, c])", "fzn_alldifferent_except", SIGNED,
         lambda a, b, c: distinct([a, b, c], {0})),
    Case("alldifferent_except(array1d(0..2, [a, b, c]), {1, 3})", "fzn_alldifferent_except", FOUR,
         lambda a, b, c: distinct([a, b, c], {1, 3}), unbounded="a"),
    Case("symmetric_all_different([a, b, c])", "fzn_inverse_from", FIVE,
         lambda a, b, c: inverse({1: a, 2: b, 3: c}, {1: a, 2: b, 3: c})),

    Case("table([a, b, c], [|0, 1, 2|3, 1, 2|3, 1, 0|7, 0, 0|])", "fzn_table_rows", FOUR,
         lambda a, b, c: (a, b, c) in {(0, 1, 2), (3, 1, 2), (3, 1, 0)}, unbounded="b"),
    Case("table(array1d(0..5, [a, b, c, a, 1, d]), "
         "array2d(3..4, 0..5, [0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 1]))",
         "fzn_table_rows", THREE, lambda a, b, c, d: (a, b, c, d) in {(0, 1, 1, 0), (1, 1, 0, 1)}),
    Case("table([a > 0, b > 0], [|true, false|false, true|])", "fzn_table_rows", THREE,
         lambda a, b: (a > 0) != (b > 0)),

    Case("regular([a, b, c], 3, 2, [|1, 2|3, 0|3, 1|], 1, {1, 3})", "fzn_regular_from", range(-1, 5),
         lambda a, b, c: accepts([a, b, c], [(1, 2), (3, 0), (3, 1)], 1, {1, 3}), unbounded="b"),
    Case("regular(array1d(0..2, [a, b, a]), 2, 2, [|1, 2|2, 0|], 2, {2})", "fzn_regular_from", range(1, 3),
         lambda a, b: accepts([a, b, a], [(1, 2), (2, 0)], 2, {2})),
    Case("regular([a, b, c], 2, -1..0, array2d(1..2, -1..0, [1, 2, 1, 0]), 1, {2})", "fzn_regular_from",
         range(-3, 4), lambda a, b, c: accepts([a, b, c], [(1, 2), (1, 0)], 1, {2}, first=-1)),

    Case("inverse(array1d(2..3, [a, b]), array1d(0..1, [c, d]))", "fzn_inverse_from",
         [SIGNED, SIGNED, FIVE, FIVE],
         lambda a, b, c, d: inverse({2: a, 3: b}, {0: c, 1: d}), unbounded="c"),
    Case("circuit(array1d(0..3, [a, b, c, d]))", "fzn_circuit_from", [FIVE, FOUR, FOUR, range(-1, 4)],
         lambda a, b, c, d: circuit([a, b, c, d], first=0)),
    Case("circuit([a, b])", "fzn_circuit_from", FOUR, lambda a, b: circuit([a, b]), unbounded="ab"),
    Case("subcircuit(array1d(0..3, [a, b, c, d]))", "fzn_subcircuit_from", [FIVE, FOUR, FOUR, range(-1, 4)],
         lambda a, b, c, d: subcircuit([a, b, c, d], first=0)),
    Case("subcircuit([a, b])", "fzn_subcircuit_from", FOUR, lambda a, b: subcircuit([a, b]), unbounded="ab"),

    Case("bin_packing(4, [a, b, c, 1], [3, 2, 2, 1])", "int_eq_reif", THREE,
         lambda a, b, c: all(3 * (a == k) + 2 * (b == k) + 2 * (c == k) + (k == 1) <= 4 for k in THREE)),

    Case("cumulative([a, b, 1], [2, c, 3], [1, 2, d], e)", "fzn_cumulative",
         [THREE, FOUR, THREE, BIT, range(-1, 4)],
         lambda a, b, c, d, e: cumulative([a, b, 1], [2, c, 3], [1, 2, d], e)),
    # The standard library has another decomposition for a long horizon.
    Case("cumulative([a, b], [2, c], [1, d], e)", "fzn_cumulative", [(0, 6000), SIGNED, THREE, THREE, SIGNED],
         lambda a, b, c, d, e: cumulative([a, b], [2, c], [1, d], e)),
    Case("cumulative([a, b, 0], [2, 1, 2], [1, 1, 1], 2)", "fzn_cumulative", SIGNED,
         lambda a, b: cumulative([a, b, 0], [2, 1, 2], [1, 1, 1], 2), unbounded="ab"),
    Case("disjunctive([a, b, 1], [2, c, d])", "fzn_disjunctive", [FOUR, FOUR, SIGNED, THREE],
         lambda a, b, c, d: disjunctive([a, b, 1], [2, c, d]), unbounded="a"),
    Case("disjunctive_strict([a, b, 1], [2, c, d])", "fzn_disjunctive_strict", [FOUR, FOUR, SIGNED, THREE],
         lambda a, b, c, d: disjunctive([a, b, 1], [2, c, d], strict=True), unbounded="a"),
    Case("disjunctive([a, b, c], [2, 1, 1])", "fzn_disjunctive_strict", FOUR,
         lambda a, b, c: disjunctive([a, b, c], [2, 1, 1])),

    Case("lex_less(array1d(2..3, [a, b]), [c, d, 0])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a, b] < [c, d, 0], unbounded="a"),
    Case("lex_lesseq(array1d(0..2, [a, b, 0]), [c, d])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a, b, 0] <= [c, d]),
    Case("lex_greater([a, b], [c, d])", "fzn_lex_order", THREE, lambda a, b, c, d: [a, b] > [c, d]),
    Case("lex_greatereq([a, b], [c, d])", "fzn_lex_order", THREE, lambda a, b, c, d: [a, b] >= [c, d]),
    Case("lex_less([a > 0, b > 0], [c > 1, d > 1])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a > 0, b > 0] < [c > 1, d > 1]),
    Case("lex_lesseq([a > 0, b > 0], [c > 1, d > 1])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a > 0, b > 0] <= [c > 1, d > 1]),
    Case("lex_greater([a > 0 \\/ b > 1, b > 0], [c > 1 \\/ d < 1, d > 1])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a > 0 or b > 1, b > 0] > [c > 1 or d < 1, d > 1]),
    Case("lex_chain_less([|a, b|c, d|])", "fzn_lex_order", THREE, lambda a, b, c, d: [a, c] < [b, d]),
    Case("lex_chain_lesseq([|a, b|c, d|])", "fzn_lex_order", THREE, lambda a, b, c, d: [a, c] <= [b, d]),
    Case("lex2([|a, b|c, d|])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a, b] <= [c, d] and [a, c] <= [b, d]),
    Case("strict_lex2([|a, b|c, d|])", "fzn_lex_order", THREE,
         lambda a, b, c, d: [a, b] < [c, d] and [a, c] < [b, d]),

    Case("global_cardinality([a, b, 2], [0, 2], [c, d])", "fzn_global_cardinality",
         [THREE, THREE, SIGNED, FIVE],
         lambda a, b, c, d: counted([a, b, 2], [0, 2], [c, d]), unbounded="ac"),
    Case("global_cardinality_closed([a, b], [0, 2], [c, d])", "fzn_global_cardinality", SIGNED,
         lambda a, b, c, d: counted([a, b], [0, 2], [c, d]) and {a, b} <= {0, 2}),

    Case("diffn([a, b, 1], [c, 0, 1], [2, d, 1], [1, 2, 2])", "fzn_cumulative", [FIVE, THREE, FIVE, THREE],
         lambda a, b, c, d: apart([(a, c, 2, 1), (b, 0, d, 2), (1, 1, 1, 2)])),
    Case("diffn([a, b, 1], [0, 0, c], [2, 1, 1], [2, 2, 2])", "fzn_disjunctive_strict", [FIVE, FIVE, BIT],
         lambda a, b, c: apart([(a, 0, 2, 2), (b, 0, 1, 2), (1, c, 1, 2)])),
    Case("diffn([a, b, 1], [0, 0, 0], [2, c, 1], [1, 1, 1])", "fzn_disjunctive", [FIVE, FIVE, THREE],
         lambda a, b, c: apart([(a, 0, 2, 1), (b, 0, c, 1), (1, 0, 1, 1)])),
    Case("diffn([a, b, 1], [c, 0, 1], [2, d, 1], [1, 2, 2])", "int_lin_le_reif", [FIVE, THREE, FIVE, SIGNED],
         lambda a, b, c, d: apart([(a, c, 2, 1), (b, 0, d, 2), (1, 1, 1, 2)]), unbounded="a"),

    Case("maximum(a, [b, c, 0])", "array_int_maximum", [range(-1, 4), SIGNED, SIGNED],
         lambda a, b, c: a == max(b, c, 0), unbounded="b"),
    Case("minimum(a, [b, c, 1])", "array_int_minimum", [range(-2, 3), SIGNED, SIGNED],
         lambda a, b, c: a == min(b, c, 1)),
    Case("a = max([b, c, d])", "array_int_maximum", SIGNED, lambda a, b, c, d: a == max(b, c, d),
         include="maximum"),
    Case("a = min([b, c, d])", "array_int_minimum", SIGNED, lambda a, b, c, d: a == min(b, c, d),
         include="minimum"),
    Case("a = pow(b, 3)", "int_pow_fixed", [range(-9, 10), range(-2, 4)], lambda a, b: a == b**3,
         include="maximum"),
]
# fmt: on
