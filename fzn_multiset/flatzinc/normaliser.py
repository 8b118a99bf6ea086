"""Turns the model as written into the model in normal form.

Compiled, because every argument of every constraint passes through here.
"""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.flatzinc.model import Constraint
from cython.cimports.fzn_multiset.model.record import Record
from cython.cimports.fzn_multiset.model.variables import Annotation, IntSet, Output, Variable

from fzn_multiset.errors import InputError
from fzn_multiset.model import Goal, Model
from fzn_multiset.model.variables import BINARY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_multiset.flatzinc.model import Model as Written

# A longer array may be a named one, which many constraints share, so its replacement is remembered.
_LONGEST_UNSHARED = cython.declare(cython.Py_ssize_t, 16)


def normalise(written: Written, tick: Callable[[], None] | None = None) -> Model:
    """It has the same solutions, each extended in one way to the few variables that it adds."""
    model = Model(written.source, written.variables)
    model.has_floats = written.has_floats
    aliases = _Aliases(model.variables)
    calls = aliases.read_declarations() + aliases.read_equalities(written.constraints)
    aliases.finish()
    if calls:
        _add_constraints(model, calls, aliases, tick)
    if written.objective is not None:
        model.goals.append(Goal(aliases.resolved(written.objective), 1 if written.goal == "maximize" else -1))
    model.outputs = aliases.resolved(written.outputs)
    model.annotations = aliases.resolved(written.annotations)
    return model


@cython.cfunc
def _add_constraints(model: Any, calls: list[Constraint], aliases: _Aliases, tick: Any) -> None:
    from fzn_multiset.flatzinc.forms import form_of

    forms: dict[str, Any] = {}
    constraints: list[Record] = model.constraints
    number: cython.Py_ssize_t
    call: Constraint
    part: Record
    for number, call in enumerate(calls):
        if tick is not None and not number & 4095:
            tick()
        form = forms.get(call.name)
        if form is None:
            form = forms[call.name] = form_of(call.name, model)
        if form is None:
            raise InputError(
                f"the predicate {call.name} is not supported", model.source, call.line, call.column
            )
        typed: Any = form(*aliases.resolved(call.args))
        # As `Model.add` does, but without a call into Python.
        for part in typed if type(typed) is list else (typed,):
            part.id, part.source = len(constraints), call
            constraints.append(part)
    model.next_id = len(constraints)
    if "bool_not" in forms or "bool_xor" in forms:
        from fzn_multiset.model.linear import restate_negations

        restate_negations(model)


@cython.final
@cython.cclass
class _Aliases:
    """A union-find on the model's list of variables: each entry's index is that of its parent."""

    variables: list[Variable]
    arrays: dict[int, tuple[Any, ...]]
    is_in_use: cython.bint

    def __init__(self, variables: list[Variable]) -> None:
        self.variables = variables
        self.arrays = {}
        self.is_in_use = False

    @cython.cfunc
    def read_declarations(self) -> list[Constraint]:
        """Takes in their right-hand sides. That of a set only bounds its domain, so it gives a constraint."""
        calls = []
        variable: Variable
        for variable in self.variables:
            value: Any = variable.value
            if isinstance(value, Variable):
                self.unite(value, variable)
            elif isinstance(value, IntSet):
                self.narrow(variable, "set", value)
                calls.append(Constraint("set_eq", (variable, value), (), variable.line, variable.column))
            elif value is not None:
                self.narrow(variable, "int", IntSet.interval(int(value), int(value)))
        return calls

    @cython.cfunc
    def read_equalities(self, constraints: tuple[Constraint, ...]) -> list[Constraint]:
        """Gives those that say more than that two variables are equal."""
        calls = []
        call: Constraint
        for call in constraints:
            args: tuple[Any, ...] = call.args
            pair: tuple[Any, ...] = ()
            if call.name in ("bool2int", "int_eq", "bool_eq"):
                pair = args
            elif call.name == "int_lin_eq" and args[2] == 0 and args[0] in ((1, -1), (-1, 1)):
                pair = args[1]
            elif call.name == "int_min" and (type(args[0]) is int or type(args[1]) is int):
                self.read_minimum(args[:2], args[2])
            elif call.name == "array_int_minimum":
                self.read_minimum(args[1], args[0])
            if pair and type(pair[0]) is Variable and type(pair[1]) is Variable:
                self.unite(pair[0], pair[1])
            else:
                calls.append(call)
        return calls

    @cython.cfunc
    def read_minimum(self, terms: tuple[Any, ...], result: Any) -> None:
        from fzn_multiset.flatzinc.forms.arithmetic import capped_count

        if type(result) is Variable and capped_count(terms) is not None:
            self.narrow(result, "bool", None)

    @cython.cfunc
    def finish(self) -> None:
        """A parent comes before its children, so one pass gives each index its root."""
        for index in range(len(self.variables)):
            self.variables[index] = self.variables[cython.cast(Variable, self.variables[index]).index]

    @cython.cfunc
    def resolved(self, argument: Any) -> Any:
        """With the stand-in of each variable. An array that does not change is not copied."""
        if not self.is_in_use:
            return argument
        if type(argument) is Variable:
            return self.variables[cython.cast(Variable, argument).index]
        if type(argument) is Annotation:
            return Annotation(argument.name, self.resolved(argument.args))
        if type(argument) is Output:
            return Output(argument.name, self.resolved(argument.value), argument.index_sets)
        if type(argument) is not tuple:
            return argument
        items: tuple[Any, ...] = argument
        if len(items) <= _LONGEST_UNSHARED:
            return self.resolved_array(items)
        if id(items) not in self.arrays:
            self.arrays[id(items)] = self.resolved_array(items)
        return self.arrays[id(items)]

    @cython.cfunc
    def resolved_array(self, items: tuple[Any, ...]) -> tuple[Any, ...]:
        changed: list[Any] | None = None
        for place in range(len(items)):
            item = self.resolved(items[place])
            if item is not items[place]:
                if changed is None:
                    changed = list(items)
                changed[place] = item
        return items if changed is None else tuple(changed)

    @cython.cfunc
    def root_of(self, variable: Variable) -> Variable:
        parent: Variable = self.variables[variable.index]
        while parent is not variable:
            self.variables[variable.index] = self.variables[parent.index]
            variable, parent = parent, self.variables[parent.index]
        return parent

    @cython.cfunc
    def unite(self, first: Variable, second: Variable) -> None:
        first, second = self.root_of(first), self.root_of(second)
        if second.index < first.index:
            first, second = second, first
        self.variables[first.index] = self.variables[second.index] = _common(first, second)
        self.is_in_use = True

    @cython.cfunc
    def narrow(self, variable: Variable, kind: str, domain: IntSet | None) -> None:
        root = self.root_of(variable)
        self.variables[root.index] = _common(root, Variable(0, "", kind, domain, None, True, True))
        self.is_in_use = True


@cython.cfunc
def _common(first: Variable, second: Variable) -> Variable:
    """One in the place of the first that is all that both are. It is a decision if either is."""
    kind = "bool" if second.kind == "bool" else first.kind
    domain: IntSet | None = first.domain
    if domain is None:
        domain = second.domain
    elif second.domain is not None and second.domain is not domain:
        domain = domain.intersection(second.domain)
    if kind == "bool" and domain is not None:
        domain = (
            None if domain.ranges == BINARY.ranges or domain.covers(0, 1) else domain.intersection(BINARY)
        )
    defined = first.defined and second.defined
    introduced = (first.introduced or first.defined > defined) and (
        second.introduced or second.defined > defined
    )
    is_same = kind == first.kind and domain is first.domain and first.value is None
    if is_same and defined == first.defined and introduced == first.introduced:
        return first
    return Variable(
        first.index, first.name, kind, domain, None, introduced, defined, first.line, first.column
    )
