"""Reads a model as ranged sums and other constraints, so that wordings meet. Variables go by index."""

from __future__ import annotations

from fzn_multiset.model import sets
from fzn_multiset.model.arithmetic import Extremum, Product
from fzn_multiset.model.constraints import AT_MOST, EQUAL, UNEQUAL, Clause, Conjunction, Linear, Parity
from fzn_multiset.model.linear import linear
from fzn_multiset.model.variables import BINARY, IntSet, Source, Variable, bounds_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.variables import Operand

# A condition on more terms than this is read as a sum and a test of it.
_MOST_TESTED_TERMS = 3
# A set with more possible members is not spelt out.
_MOST_MEMBERS = 10_000
# A larger coefficient would bound nothing, and spoil the scale of the master.
_LARGEST_M = 10**6
_SOURCE = Source("a row")


class RangedSum:
    """low <= the sum of weight * variable <= high, where a side may be missing."""

    __slots__ = ("high", "low", "terms")

    def __init__(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        self.terms, self.low, self.high = terms, low, high


class Other:
    """A constraint that is no sum, with the indices of its variables."""

    __slots__ = ("constraint", "numbers")

    def __init__(self, constraint: Constraint, numbers: list[int]) -> None:
        self.constraint, self.numbers = constraint, numbers


def big_m_forms(constraint: Constraint) -> list[RangedSum]:
    """The two inequalities of a reified one, if that is what it is."""
    if not isinstance(constraint, Linear) or constraint.relation != AT_MOST:
        return []
    weights, terms, _, limit, truth = constraint.args
    ends = [sorted([w * end for end in bounds_of(x)]) for w, x in zip(weights, terms, strict=True)]
    least, most = [sum([pair[side] for pair in ends]) for side in (0, 1)]
    if truth is True or truth in terms or not -_LARGEST_M < least <= limit < most < _LARGEST_M:
        return []
    total = {x.index: weight for x, weight in zip(terms, weights, strict=True)}
    return [
        RangedSum(total | {truth.index: most - limit}, None, most),
        RangedSum(total | {truth.index: limit + 1 - least}, limit + 1, None),
    ]


class Reading:
    """Every solution of the model extends to one of this. The variables from `model_count` on are new."""

    def __init__(self, model: Model) -> None:
        self.model = model.copy()
        self.variables = self.model.variables
        self.model_count = len(model.variables)
        self.linears: list[RangedSum] = []
        self.others: list[Other] = []
        # For each variable and value, the Boolean that says they are equal; and each product's two factors.
        self.tests: dict[Variable, dict[int, Variable]] = {}
        self.products: dict[int, tuple[int, int]] = {}
        # For each set variable and element, the Boolean that says it is a member.
        self.members: dict[Variable, dict[int, Variable]] = {}
        # Each row's Boolean in the number of different rows. Rows that are alike add theirs only once.
        self.counted: set[int] = set()
        # For a proof, what a new variable is: the outcome of a constraint, or a sum by its weights and terms.
        self.definitions: dict[int, Constraint | tuple[Sequence[int], Sequence[Operand]]] = {}
        self._named = {
            (each.x, each.item): each.truth
            for each in model.constraints
            if isinstance(each, sets.Member) and isinstance(each.truth, Variable)
        }
        self._presences: dict[Variable, Variable] = {}

    def read(self, constraint: Constraint) -> None:
        match constraint:
            case Linear():
                self._read_linear(constraint)
            case Clause(positive, negative, truth):
                self._read_clause(positive, negative, truth, 1)
            case Conjunction(positive, negative, truth):
                self._read_clause(negative, positive, truth, -1)
            case Parity(terms) if constraint.is_negation():
                self.add_linear((1, 1), terms, 1, 1)
            case Product(x, y, result):
                self.product(x, y, result)
            case Extremum(sign, terms, result):
                self.add_other(constraint)
                for term in terms:
                    self.add_linear((sign, -sign), (term, result), None, 0)
            case sets.Cardinality(x, result) if members := self.members_of(x):
                self.add_sum(list(members.values()), result)
            case sets.Member(int() as item, x, truth) if members := self.members_of(x):
                self.add_sum([members.get(item, 0)], truth)
            case _:
                self.add_other(constraint)

    def add_linear(
        self, weights: Iterable[int], operands: Iterable[Operand], low: int | None, high: int | None
    ) -> None:
        terms: dict[int, int] = {}
        constant = 0
        for weight, operand in zip(weights, operands, strict=True):
            if isinstance(operand, Variable):
                terms[operand.index] = terms.get(operand.index, 0) + weight
            else:
                constant += weight * operand
        if not all(terms.values()):
            terms = {number: weight for number, weight in terms.items() if weight}
        if terms:
            low, high = [None if side is None else side - constant for side in (low, high)]
            self.linears.append(RangedSum(terms, low, high))

    def add_sum(self, operands: Sequence[Operand], result: Operand) -> None:
        self.add_linear([*[1] * len(operands), -1], [*operands, result], 0, 0)

    def add_other(self, constraint: Constraint) -> None:
        variables = constraint.variables()
        if variables and not any(each.kind == "set" for each in variables):
            constraint.source = constraint.source or _SOURCE
            self.others.append(Other(constraint, [each.index for each in variables]))

    def new_integer(self, low: int, high: int) -> Variable:
        return self.model.new_variable("int", IntSet.interval(low, high) if max(-low, high) < 2**62 else None)

    def presence(self, count: Operand) -> Operand:
        """Whether a count, which is not negative, is positive."""
        if not isinstance(count, Variable):
            return int(count > 0)
        if count.values == BINARY:
            return count
        if count not in self._presences:
            self._read_test(-1, count, AT_MOST, -1)
        return self._presences[count]

    def test(self, x: Operand, value: int) -> Operand:
        if not isinstance(x, Variable) or value not in x.values:
            return int(x == value)
        if value not in self.tests.get(x, ()):
            self._read_test(1, x, EQUAL, value)
        return self.tests[x][value]

    def _read_test(self, weight: int, x: Variable, relation: str, limit: int) -> None:
        truth = self.model.new_variable("bool")
        self.definitions[truth.index] = test = linear((weight,), (x,), relation, limit, truth)
        self.read(test)

    def product(self, x: Operand, y: Operand, result: Operand | None = None) -> Operand:
        if result is None:
            corners = [a * b for a in bounds_of(x) for b in bounds_of(y)]
            result = self.new_integer(min(corners), max(corners))
            self.definitions[result.index] = Product(x, y, result)
        if not isinstance(x, Variable):
            self.add_linear((x, -1), (y, result), 0, 0)
        elif not isinstance(y, Variable):
            self.add_linear((y, -1), (x, result), 0, 0)
        else:
            self.add_other(Product(x, y, result))
            if isinstance(result, Variable):
                self.products[result.index] = x.index, y.index
        return result

    def _read_linear(self, constraint: Linear) -> None:
        weights, terms, relation, limit, truth = constraint.args
        if truth is True and relation != UNEQUAL:
            self.add_linear(weights, terms, limit if relation == EQUAL else None, limit)
        elif len(terms) > _MOST_TESTED_TERMS:
            ends = [sorted([w * end for end in bounds_of(x)]) for w, x in zip(weights, terms, strict=True)]
            total = self.new_integer(*map(sum, zip(*ends, strict=True)))
            self.definitions[total.index] = weights, terms
            self.add_linear((*weights, -1), (*terms, total), 0, 0)
            self._read_linear(linear((1,), (total,), relation, limit, truth))
        else:
            is_least = len(terms) == 1 and relation == EQUAL and limit == bounds_of(terms[0])[0]
            self.add_other(Linear(weights, terms, AT_MOST, limit, truth) if is_least else constraint)
            if len(terms) == 1 and truth is not True:
                if relation == EQUAL:
                    self.tests.setdefault(terms[0], {})[limit] = truth
                elif (weights[0], relation, limit) == (-1, AT_MOST, -1):
                    self._presences[terms[0]] = truth

    def _read_clause(
        self, positive: Sequence[Operand], negative: Sequence[Operand], truth: Operand, sign: int
    ) -> None:
        """The clause holds exactly if the truth does, or with a negative sign if the truth does not."""
        signs, terms = [*[1] * len(positive), *[-1] * len(negative)], [*positive, *negative]
        self.add_linear([*signs, -sign], [*terms, truth], (sign < 0) - len(negative), None)
        if isinstance(truth, Variable) or truth != (sign > 0):
            for each, term in zip(signs, terms, strict=True):
                self.add_linear((each, -sign), (term, truth), None, (sign < 0) - (each < 0))

    def members_of(self, x: Variable) -> dict[int, Variable]:
        if x not in self.members and x.domain is not None and x.domain.size <= _MOST_MEMBERS:
            self.members[x] = {
                each: self._named.get((x, each)) or self.model.new_variable("bool") for each in x.domain
            }
        return self.members.get(x, {})
