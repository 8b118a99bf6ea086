"""What stands for each of the model's variables in the engine, and how to read a solution back."""

from __future__ import annotations

from fzn_multiset.encode.builder import Builder
from fzn_multiset.engine.trail import value_in
from fzn_multiset.engine.views import FALSE, TRUE
from fzn_multiset.model.variables import INFINITE, IntSet, Variable
from fzn_multiset.structure import ALIASING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

    from fzn_multiset.engine.views import Literal, Term
    from fzn_multiset.flatzinc.model import Model
    from fzn_multiset.model.variables import Annotation, Operand, Value
    from fzn_multiset.multisets.registry import Registry
    from fzn_multiset.multisets.sets import SetSizes

    _ValueSequence = Sequence[Value]
else:
    _ValueSequence = object

# Where the model speaks of none of these, variety could prune nothing that the counts do not.
_SPEAKS_OF_VARIETY = (
    "fzn_mset_variety",
    "fzn_mset_in",
    "fzn_mset_in_reif",
    "fzn_mset_partition",
    "fzn_mset_rows_variety",
)


class Context(Builder):
    """Variables that the model equates share one representative.

    An integer is a view. A Boolean is any literal, so `b <-> x <= 3` costs no variable and no
    propagator; it gets a 0..1 view only if arithmetic needs one.
    """

    def __init__(self, model: Model, reasoning: str) -> None:
        super().__init__()
        self.model = model
        self.reasoning = reasoning
        self.registry: Registry | None = None
        count = len(model.variables)
        self._views: list[int | None] = [None] * count
        self._literals: list[Literal | None] = [None] * count
        # Variables that the engine does not hold, each with the rule that gives its value.
        self.derived: dict[int, Callable[[Values], Value]] = {}
        # For each leading set variable, the 0..1 view of each element of its universe.
        self.members: dict[int, dict[int, int]] = {}
        self.set_sizes: SetSizes | None = None
        self.sized_sets: set[int] = set()
        # Those of the constraint being posted.
        self.annotations: tuple[Annotation, ...] = ()
        self.leaders = _leaders(model)
        self._boolean = {self.leaders[each.index] for each in model.variables if each.kind == "bool"}

    def multisets(self) -> Registry:
        if self.registry is None:
            from fzn_multiset.multisets.registry import Registry

            with_variety = any(each.name in _SPEAKS_OF_VARIETY for each in self.model.constraints)
            self.registry = Registry(self, self.reasoning, with_variety=with_variety)
        return self.registry

    def is_annotated(self, *names: str) -> bool:
        """Whether the constraint being posted has one of these annotations."""
        for annotation in self.annotations:  # noqa: SIM110 (a generator would cost more than the test)
            if annotation.name in names:
                return True
        return False

    def declare_variables(self) -> None:
        derived = self.derived
        for variable in [each for each in self.model.variables if each.index not in derived]:
            if not variable.index & 1023:
                self.store.tick()
            if variable.kind == "set":
                continue
            leader = self.leaders[variable.index]
            domain = variable.domain
            if leader in self._boolean:
                continue
            if self._views[leader] is None:
                ranges = domain.ranges if domain else ((-INFINITE, INFINITE),)
                self._views[leader] = self.variable(ranges[0][0], ranges[-1][1])
                if domain and len(ranges) == 1:
                    continue
            if domain is not None:
                self.restrict(self.view(variable), domain)

    def apply_declarations(self) -> None:
        """Posts what declarations say of Booleans and constants, once Booleans have been defined."""
        boolean, leaders = self._boolean, self.leaders
        for variable in self.model.variables:
            is_boolean = leaders[variable.index] in boolean
            if (variable.value is None and not is_boolean) or variable.kind == "set":
                continue
            if is_boolean and variable.domain is not None:
                if 0 not in variable.domain:
                    self.require(self.literal(variable))
                if 1 not in variable.domain:
                    self.equate(self.literal(variable), FALSE)
            if isinstance(variable.value, int):
                self.restrict(self.view(variable), IntSet.interval(variable.value, variable.value))

    def view(self, argument: Operand) -> int:
        if not isinstance(argument, Variable):
            return self.constant(int(argument))
        leader = self.leaders[argument.index]
        view = self._views[leader]
        if view is None:
            view = self._views[leader] = self.indicator(self.literal(argument))
        return view

    def views(self, arguments: Iterable[Operand]) -> list[int]:
        known, leaders = self._views, self.leaders
        return [
            (type(each) is Variable and known[leaders[each.index]]) or self.view(each) for each in arguments
        ]

    def parts(self, variables: Iterable[Variable]) -> list[int]:
        """The views that together give the values of variables of any kind."""
        found: list[int] = []
        for each in variables:
            found += (
                self.members[self.leaders[each.index]].values() if each.kind == "set" else [self.view(each)]
            )
        return found

    def terms(self, weights: Iterable[int], arguments: Iterable[Operand]) -> list[Term]:
        return list(zip(weights, self.views(arguments), strict=True))

    def literal(self, argument: Operand) -> Literal:
        if not isinstance(argument, Variable):
            return TRUE if argument else FALSE
        leader = self.leaders[argument.index]
        literal = self._literals[leader]
        if literal is None:
            literal = self._literals[leader] = self.flag()
        return literal

    def new_boolean(self) -> Variable:
        """A Boolean of our own, for a poster that takes one of the model's."""
        index = len(self.leaders)
        self.leaders.append(index)
        self._views.append(None)
        self._literals.append(None)
        return Variable(index, f"_{index}", "bool")

    def literals(self, arguments: Iterable[Operand]) -> list[Literal]:
        return [self.literal(each) for each in arguments]

    def known_literal(self, argument: Operand) -> Literal | None:
        if isinstance(argument, Variable):
            return self._literals[self.leaders[argument.index]]
        return self.literal(argument)

    def locate(self, argument: Operand) -> int | Literal:
        """The literal of a Boolean or of an integer that equals one, and else the view."""
        return (isinstance(argument, Variable) and self.known_literal(argument)) or self.view(argument)

    def define(self, argument: Operand, literal: Literal) -> None:
        """Makes a Boolean equal to the literal."""
        if isinstance(argument, Variable) and self.known_literal(argument) is None:
            self._literals[self.leaders[argument.index]] = literal
        else:
            self.equate(self.literal(argument), literal)

    def cover_variables(self) -> None:
        """Gives each Boolean that no constraint mentions its literal."""
        for leader in sorted(self._boolean):
            self.literal(self.model.variables[leader])

    def value_of(self, index: int, values: Values) -> Value:
        if index in self.derived:
            return self.derived[index](values)
        leader = self.leaders[index]
        literal = self._literals[leader]
        if literal is None:
            return values.of_view(self.view(self.model.variables[leader]))
        truth = values.of_view(literal[0]) >= literal[1]
        return truth if self.model.variables[index].kind == "bool" else int(truth)


class Values(_ValueSequence):
    """One solution, indexed like the model's variables."""

    def __init__(self, context: Context, snapshot: bytes) -> None:
        self._context = context
        self._snapshot = snapshot

    def of_view(self, view: int) -> int:
        return value_in(self._snapshot, view)

    def __len__(self) -> int:
        return len(self._context.model.variables)

    def __getitem__(self, index: int) -> Value:  # type: ignore[override]
        return self._context.value_of(index, self)


def _leaders(model: Model) -> list[int]:
    """For each variable, the first of those that the model makes equal to it."""
    leaders = list(range(len(model.variables)))

    def find(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    pairs = [(each, each.value) for each in model.variables if each.value is not None]
    for first, second in [*pairs, *[each.args for each in model.constraints if each.name in ALIASING]]:
        if isinstance(first, Variable) and isinstance(second, Variable):
            low, high = sorted((find(first.index), find(second.index)))
            leaders[high] = low
    for index in range(len(leaders)):
        leaders[index] = leaders[leaders[index]]
    return leaders
