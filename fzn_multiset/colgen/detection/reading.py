"""Reads a model as linear constraints and others over numbered variables, spelling out multisets."""

from __future__ import annotations

from fzn_multiset.model.variables import IntSet, Variable, split_rows, variables_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from fzn_multiset.flatzinc.model import Model
    from fzn_multiset.model.variables import Operand

_BINARY = IntSet.interval(0, 1)


class Linear:
    """low <= the sum of weight * variable <= high, where a side may be missing."""

    __slots__ = ("high", "low", "terms")

    def __init__(self, terms: dict[int, int], low: int | None, high: int | None) -> None:
        self.terms, self.low, self.high = terms, low, high


class Other:
    """A constraint as the model has it. `numbers` are those of its variables."""

    __slots__ = ("args", "name", "numbers")

    def __init__(self, name: str, args: tuple[Any, ...], numbers: list[int]) -> None:
        self.name, self.args, self.numbers = name, args, numbers


class Reading:
    """A variable's number is its leader's index. Those from `model_count` on are defined here."""

    def __init__(
        self, model: Model, written_count: int, leaders: Sequence[int], tick: Callable[[], None]
    ) -> None:
        """The variables from `written_count` on come from recognition."""
        self.model_count = len(model.variables)
        self.leaders = list(leaders[: self.model_count])
        self.domains: list[IntSet | None] = [None] * self.model_count
        self.booleans: set[int] = set()
        self.chosen = {
            self.leaders[each.index] for each in model.variables if not (each.defined or each.introduced)
        }
        self.linears: list[Linear] = []
        self.others: list[Other] = []
        # For each variable and value, the Boolean that says they are equal; and each product's two factors.
        self.tests: dict[int, dict[int, int]] = {}
        self.products: dict[int, tuple[int, int]] = {}
        for variable in model.variables:
            self._declare(variable)
        self._presences: dict[int, Variable] = {}
        # Recognition splits a sum into measures of items of equal weight, which would hide the items.
        self._parts: dict[int, Sequence[Operand]] = {}
        for constraint in model.constraints:
            if constraint.name in ("fzn_mset_card", "fzn_mset_variety"):
                self._note_parts(constraint.name, constraint.args, written_count)
        maxima = []
        for number, constraint in enumerate(model.constraints):
            if not number & 255:
                tick()
            self._read(constraint.name, constraint.args)
            if constraint.name == "array_int_maximum":
                maxima.append(constraint.args)
        for tested, tests in self.tests.items():
            domain = self.domains[tested]
            if len(tests) > 1 and len(set(tests.values())) == len(tests):
                is_whole = (
                    domain is not None
                    and domain.size <= len(tests)
                    and all(value in tests for value in domain)
                )
                self.linears.append(Linear(dict.fromkeys(tests.values(), 1), int(is_whole), 1))
        for result, operands in maxima:
            self._count_values_below(result, operands)  # type: ignore[arg-type]

    def _declare(self, variable: Variable) -> None:
        number, domain = self.leaders[variable.index], variable.domain
        if isinstance(variable.value, int):
            domain = IntSet.interval(int(variable.value), int(variable.value))
        if variable.kind == "bool":
            self.booleans.add(number)
            domain = domain or _BINARY
        known = self.domains[number]
        if domain is not None and variable.kind != "set" and (known is None or domain.size < known.size):
            self.domains[number] = domain

    def _new(self, domain: IntSet | None) -> Variable:
        number = len(self.domains)
        self.leaders.append(number)
        self.domains.append(domain)
        return Variable(number, f"_{number}", "int", domain)

    def _new_boolean(self) -> Variable:
        variable = self._new(_BINARY)
        self.booleans.add(variable.index)
        return variable

    def _linear(
        self, weights: Iterable[int], operands: Iterable[Operand], low: int | None, high: int | None
    ) -> None:
        terms: dict[int, int] = {}
        constant = 0
        for weight, operand in zip(weights, operands, strict=True):
            if isinstance(operand, Variable):
                number = self.leaders[operand.index]
                terms[number] = terms.get(number, 0) + weight
            else:
                constant += weight * operand
        if not all(terms.values()):
            terms = {number: weight for number, weight in terms.items() if weight}
        if terms:
            self.linears.append(
                Linear(
                    terms, None if low is None else low - constant, None if high is None else high - constant
                )
            )

    def _note_parts(self, name: str, args: tuple[Any, ...], written_count: int) -> None:
        counts, measure = args
        if isinstance(measure, Variable) and measure.index >= written_count:
            parts = counts if name == "fzn_mset_card" else [self._presence(count) for count in counts]
            self._parts[self.leaders[measure.index]] = parts

    def _spelt_out(
        self, weights: Sequence[int], operands: Sequence[Operand]
    ) -> tuple[Sequence[int], Sequence[Operand]]:
        if not self._parts or len(operands) < 4:
            return weights, operands
        parts = [
            self._parts.get(self.leaders[x.index], (x,)) if isinstance(x, Variable) else (x,)
            for x in operands
        ]
        return [weight for weight, part in zip(weights, parts, strict=True) for _ in part], [
            x for part in parts for x in part
        ]

    def _sum(self, operands: Sequence[Operand], result: Operand) -> None:
        self._linear([*[1] * len(operands), -1], [*operands, result], 0, 0)

    def _other(self, name: str, args: tuple[Any, ...]) -> None:
        variables = variables_in(args)
        if variables and not any(each.kind == "set" for each in variables):
            self.others.append(Other(name, args, [self.leaders[each.index] for each in variables]))

    def _read(self, name: str, args: tuple[Any, ...]) -> None:
        match name:
            case "bool2int" | "int_eq" | "bool_eq":
                self._linear((1, -1), args, 0, 0)
            case "int_le" | "int_lt":
                self._linear((1, -1), args, None, -(name == "int_lt"))
            case "int_lin_le" | "bool_lin_le":
                self._linear(*self._spelt_out(args[0], args[1]), None, args[2])
            case "int_lin_eq" | "bool_lin_eq":
                self._linear(*self._spelt_out((*args[0], -1), (*args[1], args[2])), 0, 0)
            case "int_plus":
                self._sum(args[:2], args[2])
            case "int_times":
                self._product(*args)
            case "int_eq_reif":
                self._other(name, args)
                x, value = args[:2] if isinstance(args[0], Variable) else args[1::-1]
                if isinstance(x, Variable) and isinstance(value, int) and isinstance(args[2], Variable):
                    self.tests.setdefault(self.leaders[x.index], {})[value] = self.leaders[args[2].index]
            case "array_int_maximum":
                self._other(name, args)
                for operand in args[1]:
                    self._linear((1, -1), (operand, args[0]), None, 0)
            case _ if name.startswith("fzn_mset_"):
                self._read_multisets(name, args)
            case _:
                self._other(name, args)

    def _read_multisets(self, name: str, args: tuple[Any, ...]) -> None:
        match name.removeprefix("fzn_mset_"):
            case "card":
                self._sum(*args)
            case "weight":
                self._linear((*args[1], -1), (*args[0], args[2]), 0, 0)
            case "weight_var":
                self._sum([self._product(*pair) for pair in zip(args[0], args[1], strict=True)], args[2])
            case "image" if not variables_in(args[1]):
                for element, count in enumerate(args[3], args[2]):
                    self._sum([x for x, to in zip(args[0], args[1], strict=True) if to == element], count)
            case "variety":
                self._sum([self._presence(count) for count in args[0]], args[1])
            case "eq" | "subset" as kind:
                for pair in zip(*args, strict=True):
                    self._linear((1, -1), pair, 0 if kind == "eq" else None, 0)
            case "plus":
                for *column, count in zip(*args, strict=True):
                    self._sum(column, count)
            case "plus_all" | "partition":
                for count, *column in zip(args[2], *split_rows(args[0], args[1]), strict=True):
                    self._sum(column, count)
            case "combine":
                for count, *column in zip(args[2], *split_rows(args[0], len(args[1])), strict=True):
                    self._sum([self._product(*pair) for pair in zip(column, args[1], strict=True)], count)
            case _:
                self._other(name, args)

    def _presence(self, count: Operand) -> Operand:
        if not isinstance(count, Variable):
            return int(count > 0)
        if self.domains[self.leaders[count.index]] == _BINARY:
            return count
        if count.index not in self._presences:
            self._presences[count.index] = truth = self._new_boolean()
            self._other("int_le_reif", (1, count, truth))
        return self._presences[count.index]

    def _product(self, x: Operand, y: Operand, result: Operand | None = None) -> Operand:
        if result is None:
            ends = [self.ends(each) for each in (x, y)]
            corners = [a * b for a in ends[0] or () for b in ends[1] or ()]
            fits = corners and max(map(abs, corners)) < 2**62
            result = self._new(IntSet.interval(min(corners), max(corners)) if fits else None)
        if not isinstance(x, Variable):
            self._linear((x, -1), (y, result), 0, 0)
        elif not isinstance(y, Variable):
            self._linear((y, -1), (x, result), 0, 0)
        else:
            self._other("int_times", (x, y, result))
            if isinstance(result, Variable):
                self.products[self.leaders[result.index]] = self.leaders[x.index], self.leaders[y.index]
        return result

    def ends(self, operand: Operand) -> tuple[int, int] | None:
        if not isinstance(operand, Variable):
            return operand, operand
        domain = self.domains[self.leaders[operand.index]]
        return (domain.ranges[0][0], domain.ranges[-1][1]) if domain else None

    def _count_values_below(self, result: Operand, operands: Sequence[Operand]) -> None:
        """No more values are in use than lie from the least up to the largest, as with numbered bins."""
        takers: dict[int, list[Variable]] = {}
        for operand in variables_in(operands):
            for value, test in self.tests.get(self.leaders[operand.index], {}).items():
                takers.setdefault(value, []).append(Variable(test, "", "bool"))
        floor = max([ends[0] for ends in map(self.ends, operands) if ends], default=None)
        if len(takers) < 2 or floor is None or floor < min(takers) - 1:
            return
        used = [self._new_boolean() for _ in takers]
        for tests, truth in zip(takers.values(), used, strict=True):
            self._linear([*[1] * len(tests), -len(tests)], [*tests, truth], None, 0)
        self._linear([*[1] * len(used), -1], [*used, result], None, 1 - min(takers))
