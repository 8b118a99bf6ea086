# cython: boundscheck=True, wraparound=True, infer_types=False
"""Makes terms, so that equal ones are one object, and knows the laws that hold between them."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import combinations
from math import comb
from operator import attrgetter

import cython
from cython.cimports.fzn_multiset.proof.terms import Term

from fzn_multiset.proof import BadStep, terms
from fzn_multiset.proof.globals import Cumulative, Distinct, Subcircuit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    # term >= bound
    Literal = tuple[Term, int]
    Weighted = Iterable[tuple[int, Term]]

# For each operator: its class, and whether it takes so many arguments and these numbers.
_OPERATORS: dict[str, Any] = {
    "sum": (terms.Sum, lambda count, numbers: len(numbers) == count + 1),
    "step": (terms.Step, lambda count, numbers: count == len(numbers) == 1),
    "member": (terms.Member, lambda count, numbers: count == 1 and _are_ranges(numbers)),
    "max": (terms.Maximum, lambda count, numbers: count > 0 and not numbers),
    "product": (terms.Product, lambda count, numbers: count == 2 and not numbers),
    "quotient": (terms.Quotient, lambda count, numbers: count == 2 and not numbers),
    "element": (terms.Element, lambda count, numbers: count > 1 and len(numbers) == 1),
    "compare": (terms.Comparison, lambda count, numbers: count % 2 == 0 and not numbers),
    "binomial": (terms.Binomial, lambda count, numbers: count == len(numbers) == 1 and 0 < numbers[0] <= 64),
    "distinct": (Distinct, lambda count, numbers: True),
    "subcircuit": (Subcircuit, lambda count, numbers: len(numbers) == 1),
    "cumulative": (Cumulative, lambda count, numbers: count > 1 and count % 3 == 1 and not numbers),
}
MOST_SUBSETS = 100_000
_LARGEST = cython.declare(object, terms.LARGEST)
_serial_of = attrgetter("serial")


def _are_ranges(ends: Sequence[int]) -> bool:
    """Whether they neither overlap nor touch."""
    rises = [ends[place] - ends[place - 1] >= (0 if place & 1 else 2) for place in range(1, len(ends))]
    return len(ends) % 2 == 0 and all(rises)


@cython.cfunc
def _in_order(found: list[Term]) -> list[Term]:
    """Sorts them by their making, which is mostly their order already."""
    place: cython.Py_ssize_t
    for place in range(1, len(found)):
        if cython.cast(Term, found[place - 1]).serial > cython.cast(Term, found[place]).serial:
            return sorted(found, key=_serial_of)
    return found


def _is_binary(term: Term) -> bool:
    return bool(term.lower() >= 0 and term.upper() <= 1)


@cython.ccall
def positive(term: Term) -> Term:
    return term if term.serial > 0 else term.minus


@cython.ccall
def is_constant(term: Term) -> cython.bint:
    return not positive(term).args and positive(term).op == "sum"


@cython.ccall
def plain(term: Term, bound: Any) -> Literal:
    """The literal term >= bound, said of the argument if it is about a step."""
    if term.op == "step" and bound == 1:
        return term.args[0], term.numbers[0]
    if term.minus.op == "step" and bound == 0:
        return term.minus.args[0].minus, 1 - term.minus.numbers[0]
    return term, bound


@cython.cclass
class Graph:
    # In the order of making, so arguments come first.
    terms = cython.declare(dict, visibility="readonly")
    made = cython.declare(cython.longlong, visibility="public")
    # Empty unless something is being supposed.
    trail = cython.declare(list, visibility="readonly")
    is_refuted = cython.declare(cython.bint, visibility="public")
    # The minima of each two of the latest rows, about which there are often several laws.
    _meets: dict[Any, Any]

    def __init__(self) -> None:
        self.terms, self.trail, self._meets = {}, [], {}

    def establish(self, term: Term, bound: Any) -> None:
        """Takes term >= bound as true for good."""
        self.is_refuted |= not term.tighten(bound, [])

    @cython.cfunc
    def _shared(self, op: str, args: tuple[Term, ...], numbers: tuple[int, ...]) -> Term:
        term: Term = self.terms.get(key := (op, args, numbers))  # type: ignore[assignment]
        if term is None:
            for number in numbers:
                # Strictly within, or the bound that makes a step false would be weakened, and never hold.
                if abs(number) >= _LARGEST:
                    raise BadStep("a number is too large")
            self.made += 1
            kind = Term if op == "variable" else _OPERATORS[op][0]
            term = self.terms[key] = kind(op, args, numbers, self.made)
            if not (self.trail and args):
                # As any term, so that making one changes no other.
                holds = Term.tighten(term, term.least(), []) and Term.tighten(term.minus, -term.most(), [])
                self.is_refuted |= not holds
                term.span = (0, 1) if op == "step" else (term.lower(), term.upper())
            term.minus.span = -term.span[1], -term.span[0]
        return term

    def variable(self, *numbers: int) -> Term:
        return self._shared("variable", (), numbers)

    def constant(self, value: Any) -> Term:
        return self._shared("sum", (), (value,))

    @cython.ccall
    def total(self, weighted: Weighted, constant: Any = 0) -> Term:
        weights: dict[Term, Any] = {}
        term: Term
        for weight, term in weighted:
            if term.serial < 0:
                weight, term = -weight, term.minus
            if term.args or term.op != "sum":
                weights[term] = weights.get(term, 0) + weight
            else:
                constant += weight * term.numbers[0]
        args: list[Term] = []
        numbers: list[Any] = []
        is_negation: cython.bint = False
        for term in _in_order(list(weights)):
            if weight := weights[term]:
                # A sum and its negation are one term, whose first argument is no negation.
                is_negation = is_negation if args else weight < 0
                args.append(term if (weight < 0) == is_negation else term.minus)
                numbers.append(abs(weight))
        if len(args) == 1 and numbers[0] == 1 and not constant:
            term = args[0]
        else:
            numbers.append(-constant if is_negation else constant)
            term = self._shared("sum", tuple(args), tuple(numbers))
        return term.minus if is_negation else term

    def substitute(self, in_order: Iterable[Term], images: dict[Term, Term]) -> None:
        """Gives an image to each of these terms that has an argument with one."""
        term: Term
        image: Term
        for term in in_order:
            for each in term.args:
                if each in images:
                    image = self.make(term.op, [images.get(x, x) for x in term.args], term.numbers)
                    images[term], images[term.minus] = image, image.minus
                    break

    @cython.ccall
    def make(self, op: str, args: Sequence[Term], numbers: Sequence[int] = ()) -> Term:
        """Every rewriting here holds for all integers, whatever is known of their bounds."""
        if op not in _OPERATORS or not _OPERATORS[op][1](len(args), numbers):
            raise BadStep(f"there is no operator {op!r} with these arguments and numbers")
        if op == "sum":
            return self.total(zip(numbers, args, strict=False), numbers[-1])
        if op == "step":
            x, bound = plain(args[0], numbers[0])
            if positive(x).op == "step":
                return self.constant(int(bound <= (0 if x.serial > 0 else -1)))
            args, numbers = (x,), (bound,)
        elif op == "member":
            if not numbers:
                return self.constant(0)
            if args[0].serial < 0:
                args, numbers = (args[0].minus,), [-end for end in reversed(numbers)]
        elif op == "max":
            args = _in_order(list(dict.fromkeys(args)))
            if len(args) == 1:
                return args[0]
        elif op == "product":
            return self._product(args[0], args[1])
        elif op == "compare":
            xs, ys = args[: len(args) // 2], args[len(args) // 2 :]
            if list(map(_serial_of, ys)) < list(map(_serial_of, xs)):
                return self._shared(op, (*ys, *xs), ()).minus
        elif op == "distinct":
            args = sorted(args, key=_serial_of)
        return self._shared(op, tuple(args), tuple(numbers))

    def _product(self, x: Term, y: Term) -> Term:
        if is_constant(x) or is_constant(y):
            return self.total([(x.lower(), y) if is_constant(x) else (y.lower(), x)])
        product = self._shared("product", tuple(_in_order([positive(x), positive(y)])), ())
        return product if (x.serial > 0) == (y.serial > 0) else product.minus

    def law(self, name: str, args: Sequence[Term], numbers: Sequence[int] = ()) -> Term:
        """A sum that is always 0."""
        if name == "shift" and len(args) == 2 and positive(args[0]).op in ("max", "element") and not numbers:
            # A choice among terms, less y, is that choice among the terms less y.
            choice, y = (args[0], args[1]) if args[0].serial > 0 else (args[0].minus, args[1].minus)
            start = int(choice.op == "element")
            moved = [self.total([(1, each), (-1, y)]) for each in choice.args[start:]]
            shifted = self.make(choice.op, [*choice.args[:start], *moved], choice.numbers)
            return self.total([(1, choice), (-1, y), (-1, shifted)])
        if name == "distribute" and args and len(numbers) == len(args):
            # The last argument, times a weighted sum of the others and a constant.
            factor = args[-1]
            parts = [(numbers[at], self._product(args[at], factor)) for at in range(len(args) - 1)]
            whole = self._product(self.make("sum", args[:-1], numbers), factor)
            return self.total([*parts, (numbers[-1], factor), (-1, whole)])
        if name == "subsets" and len(numbers) == 1 and all(map(_is_binary, args)):
            # Each way to choose so many of the arguments that are 1 is a subset whose least member is 1.
            ways = self.make("binomial", [self.total([(1, x) for x in args])], numbers)
            if comb(len(args), numbers[0]) <= MOST_SUBSETS:
                subsets = combinations([x.minus for x in args], numbers[0])
                return self.total([(1, ways), *[(1, self.make("max", subset)) for subset in subsets]])
        if name == "bonferroni" and len(numbers) > 1 and all(map(_is_binary, args)):
            (width, size), held = numbers[:2], set(numbers[2:])
            if (
                width > 0 < size <= 64
                and len(args) % width == 0 < len(args)
                and all(0 <= x < width for x in held)
            ):
                rows = [args[start : start + width] for start in range(0, len(args), width)]
                return self._bonferroni(rows, size, sorted(held))
        raise BadStep(f"there is no law {name!r} for these arguments and numbers")

    def surplus(self, whole: Term, args: Sequence[Term], numbers: Sequence[int]) -> Term:
        """A sum that is never negative, since the arguments of a global constraint that holds all differ."""
        are_apart = whole.op == "subcircuit" or (whole.op == "distinct" and not whole.numbers)
        if are_apart and whole.lower() > 0 and len(numbers) == 1:
            value, chosen, count = numbers[0], set(args), len(args)
            if not args:
                # At most one of them takes the value.
                return self.total([(-1, self.make("member", [x], (value, value))) for x in whole.args], 1)
            are_its_own = chosen <= set(whole.args) or chosen <= {x.minus for x in whole.args}
            if are_its_own and len(chosen) == count and min([x.lower() for x in args]) >= value:
                # These add up to no less than so many consecutive numbers from the value on.
                return self.total([(1, x) for x in args], -count * value - comb(count, 2))
        raise BadStep("these terms are not known to differ")

    def ways(self, row: Sequence[Term], size: int, held: Sequence[int]) -> Term:
        """For terms in 0..1: how many sets of the `held` places and so many others have nothing but ones."""
        found = self.make(
            "binomial", [self.total([(1, self.total([(1, x) for x in row]))], -len(held))], [size]
        )
        for place in held:
            found = self._product(row[place], found)
        return found

    def _bonferroni(self, rows: list[Sequence[Term]], size: int, held: list[int]) -> Term:
        """A set that lies in h rows lies in h choose 2 of their pairs, which is at least h - 1."""
        meets = self._meets.get(key := tuple(map(tuple, rows)))
        if meets is None:
            pairs = [zip(x, y, strict=True) for x, y in combinations(rows, 2)]
            meets = [[self.make("max", [a.minus, b.minus]).minus for a, b in each] for each in pairs]
            self._meets = {key: meets}
        in_rows = self.total([(1, self.ways(row, size, held)) for row in rows])
        in_pairs = [(-1, self.ways(meet, size, held)) for meet in meets]
        excess = self.total([(1, in_rows), *in_pairs], -comb(len(rows[0]) - len(held), size))
        return self.make("max", [excess, self.constant(0)])


def constant_of(weighted: Weighted) -> Any:
    """The value of a weighted sum in which all else cancels, once the sums within it are written out."""
    weights: dict[Any, Any] = {}
    waiting: list[tuple[int, Term]] = []
    constant: Any = 0
    term: Term
    while True:
        for weight, term in weighted:
            if term.serial < 0:
                weight, term = -weight, term.minus
            key: Any = term
            if term.op == "step":
                key = term.args[0], term.numbers[0]
                if key[0].serial < 0:  # [-x >= k] = 1 - [x >= 1 - k]
                    constant, weight, key = constant + weight, -weight, (key[0].minus, 1 - key[1])
            elif term.op == "sum" and term not in weights:
                heappush(waiting, (-term.serial, term))
            weights[key] = weights.get(key, 0) + weight
        if not waiting:
            break
        # The latest goes first, as no other sum can bring it back.
        term = heappop(waiting)[1]
        factor = weights.pop(term)
        constant += factor * term.numbers[-1]
        parts = zip(term.numbers, term.args if factor else (), strict=False)
        weighted = [(factor * weight, part) for weight, part in parts]
    if any(weights.values()):
        raise BadStep("the terms of a combination do not cancel")
    return constant
