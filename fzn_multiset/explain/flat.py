"""A FlatZinc model, whose members are its constraint items."""

from collections.abc import Callable, Collection
from typing import Any

from fzn_multiset.errors import InputError
from fzn_multiset.explain.arguments import shown
from fzn_multiset.explain.elastic import Elastic
from fzn_multiset.explain.explanation import Culprit
from fzn_multiset.explain.gauges import Demand, Gauge, has_gauges
from fzn_multiset.explain.instance import Address
from fzn_multiset.explain.priorities import WEIGHT_RULE, is_weight
from fzn_multiset.explain.selection import Selection, add_under
from fzn_multiset.explain.syntax import PROTECTED, WEIGHT
from fzn_multiset.explain.variant import Plan, Variant
from fzn_multiset.flatzinc.forms import form_of
from fzn_multiset.flatzinc.labels import constraint_name
from fzn_multiset.flatzinc.model import Constraint as Call
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.flatzinc.output import format_solution
from fzn_multiset.flatzinc.reader import read_file
from fzn_multiset.model import Model, floats
from fzn_multiset.model.constraints import UNEQUAL, Constraint, Linear
from fzn_multiset.model.variables import IntSet, substituted


class FlatInstance:
    is_compiled = False

    def __init__(self, path: str, tick: Callable[[], None]) -> None:
        self._model, self._tick = read_file(path, tick), tick
        self.path = self._model.source

    def original(self) -> Variant:
        return Variant(self._model)

    def items(self) -> list[Call]:
        return list(self._model.constraints)

    def split(self, is_refuted: Callable[[Variant], bool] | None) -> dict[Call, list[Call]]:
        return {call: [call] for call in self._model.constraints}

    def with_only(self, members: Collection[Call]) -> Variant:
        chosen = set(members)
        return Variant(
            self._model.replaced(constraints=tuple(filter(chosen.__contains__, self._model.constraints)))
        )

    def selection(self) -> Selection[Call] | None:
        """Under conditions, floats that follow from integers would be continuous, and might be refused."""
        if self._model.has_floats:
            return None
        model = normalise(self.with_only(()).model, self._tick)
        selectors = {call: model.new_variable("bool", defined=False) for call in self._model.constraints}
        for call, selector in selectors.items():
            self._tick()
            for typed in _forms(model, call):
                add_under(model, typed, selector)
        return Selection(self.original(), model, selectors, is_exact=True)

    def elastic(
        self, kept: Collection[Call], stretched: Collection[Call], *, only_sums: bool
    ) -> Elastic[Call] | None:
        trial = normalise(self.with_only(()).model, self._tick)
        measured = {call: None for call in stretched if _demand(trial, call)}
        if not measured:
            return None
        model = normalise(self.with_only([call for call in kept if call not in measured]).model, self._tick)
        demands = {call: [demand] for call in measured if (demand := _demand(model, call))}
        return Elastic(self.original(), model, demands)

    def is_declaration(self, member: Call) -> bool:
        return False

    def culprit(self, member: Call) -> Culprit:
        text = f"{member.name}({', '.join(map(shown, member.args))})"
        return Culprit(self.path, member.line, text, constraint_name(member))

    def address(self, member: Call) -> Address:
        name, lines = constraint_name(member), range(member.line, member.line + 1)
        return Address([name] if name else [], lines, lines)

    def weights(self) -> dict[Call, int | None]:
        return {call: self._weight(call) for call in self._model.constraints}

    def printed(self, plan: Plan) -> tuple[str, dict[str, Any]]:
        def plain(item: object) -> object:
            if isinstance(item, tuple):
                return list(map(plain, item))
            return frozenset(item) if isinstance(item, IntSet) else plan.value(item)

        values = {each.name: plain(each.value) for each in self._model.outputs}
        return format_solution(self._model, plan.values), values

    def _weight(self, call: Call) -> int | None:
        if call.is_annotated(PROTECTED):
            return None
        given: Any = next((each.args for each in call.annotations if each.name == WEIGHT), (1,))
        if len(given) != 1 or not is_weight(given[0]):
            raise InputError(f"{WEIGHT} takes {WEIGHT_RULE}", self.path, call.line, call.column)
        return int(given[0])


def _forms(model: Model, call: Call, args: tuple[Any, ...] | None = None) -> list[Constraint]:
    form = form_of(call.name, model)
    if form is None:
        raise InputError(f"the predicate {call.name} is not supported", model.source, call.line, call.column)
    typed = form(*substituted(args or call.args, lambda x: model.variables[x.index]))
    return typed if isinstance(typed, list) else [typed]


def _demand(model: Model, call: Call) -> Demand | None:
    forms = _forms(model, call)
    if len(forms) != 1 or getattr(forms[0], "truth", True) is not True:
        return None
    (typed,) = forms
    if has_gauges(typed):
        return Demand(typed)
    if not isinstance(typed, Linear | floats.Linear) or len(call.args) != 3:
        return None
    weights, terms, limit = substituted(call.args, lambda x: model.variables[x.index])
    if not isinstance(weights, tuple) or not isinstance(terms, tuple) or isinstance(limit, bool):
        return None
    if isinstance(typed, floats.Linear):
        gauge = Gauge(typed.terms, typed.relation, float(typed.limit), (), typed.weights)
    else:
        # With a constant limit, the normal form would divide the sum, or decide it.
        scratch = model.copy()
        (general,) = _forms(scratch, call, (weights, terms, scratch.new_variable("int")))
        assert isinstance(general, Linear)
        gauge = Gauge(terms, general.relation, limit, (), weights)
    return None if gauge.relation == UNEQUAL else Demand(gauge)
