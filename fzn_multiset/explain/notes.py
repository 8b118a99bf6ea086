"""Reads the notes that the functions in mznlib/explain leave in the FlatZinc, and takes them out."""

from collections.abc import Callable, Mapping
from typing import Any

from fzn_multiset.explain.elastic import Elastic
from fzn_multiset.explain.gauges import MIRRORED, Demand, Gauge
from fzn_multiset.explain.selection import Selection
from fzn_multiset.explain.shrinking import Member
from fzn_multiset.explain.variant import OURS, Variant, restated
from fzn_multiset.flatzinc.forms import form_of
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.model import Model
from fzn_multiset.model.constraints import AT_MOST, Clause
from fzn_multiset.model.variables import Variable, substituted

# Its kind, its annotation's arguments, and the name and the arguments of the call that carries it.
_Note = tuple[str, tuple[Any, ...], str, tuple[Any, ...]]
_PREFIX = "fzn_note_"


def selection_in(
    variant: Variant, members: Mapping[str, Member], tick: Callable[[], None], *, is_exact: bool
) -> Selection[Member] | None:
    """`members` are by their keys. None if the model has a round of a loop that is not among them."""
    model, notes = _taken_apart(variant, tick)
    found: dict[str, list[Any]] = {key: [] for key in members}
    for _, (key,), _, ((selector,),) in notes:
        if key not in found:
            return None
        found[key].append(selector)
    selectors: dict[Member, Variable] = {}
    for key, own in found.items():
        if len(own) == 1 and isinstance(own[0], Variable):
            selectors[members[key]] = own[0]
        else:  # the compiler has decided the constraint, or met it several times
            selector = selectors[members[key]] = model.new_variable("bool", defined=False)
            for each in own:
                model.add(Clause((each,), (selector,)), OURS)
    return Selection(variant, model, selectors, is_exact=is_exact)


def elastic_in(variant: Variant, members: Mapping[str, Member], tick: Callable[[], None]) -> Elastic[Member]:
    model, notes = _taken_apart(variant, tick)
    demands: dict[Member, list[Demand]] = {}
    for kind, (about, *fields), predicate, arguments in notes:
        key, *place = about.split("\n")
        own = demands.setdefault(members[key], [])
        if fields and not isinstance(fields[0], Variable):
            fields[0] = bool(fields[0])
        if kind == "comparison":
            active, got, relation, wanted = fields
            if is_last_resort := relation == "fits":
                relation = AT_MOST
            elif isinstance(wanted, Variable) and not isinstance(got, Variable):
                got, relation, wanted = wanted, MIRRORED[relation], got
            own.append(Demand(Gauge((got,), relation, wanted), active, tuple(place), (), (), is_last_resort))
        elif kind == "relation":
            active, elements, rows = fields[0], fields[1].split("\n"), fields[2].split("\n")
            form: Any = form_of(predicate, model)
            own.append(Demand(restated(form(*arguments), truth=True), active, tuple(place), elements, rows))
    return Elastic(variant, model, demands)


def _taken_apart(variant: Variant, tick: Callable[[], None]) -> tuple[Model, list[_Note]]:
    calls, noted = [], []
    for call in variant.model.constraints:
        if note := next((each for each in call.annotations if each.name.startswith(_PREFIX)), None):
            noted.append((note.name.removeprefix(_PREFIX), note.args, call.name, call.args))
        else:
            calls.append(call)
    model = normalise(variant.model.replaced(constraints=tuple(calls)), tick)
    return model, list(substituted(tuple(noted), lambda x: model.variables[x.index]))
