"""Builds a checked model from the items of a text or JSON file."""

from __future__ import annotations

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc import meanings
from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.names import MADE_UP_NAME, Names
from fzn_multiset.model.variables import INFINITE, Annotation, IntSet, Output, Variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # (kind, is a variable, domain, the domain reaches infinity). A float's is the ends of its ranges.
    DeclaredType = tuple[str, bool, Any, bool]

# The model has no type for a set of floats, which only an annotation can use.
FLOAT_SET = "set_of_float"

# What a value is, or what a place accepts, is a union of these bits.
INT = cython.declare(cython.int, 1)
BOOL = cython.declare(cython.int, 2)
SET = cython.declare(cython.int, 4)
FLOAT = cython.declare(cython.int, 8)
OTHER = cython.declare(cython.int, 16)
VARIABLE = cython.declare(cython.int, 32)
ARRAY = cython.declare(cython.int, 64)
_ACCEPTED = {"int": INT, "bool": BOOL, "set": SET, "float": FLOAT | INT, FLOAT_SET: OTHER | SET}

_MOST_RANGES_SHARED = 10_000
_SEARCHES = ("int_search", "bool_search", "set_search")


@cython.cclass
class Builder:
    """Its methods are the grammar's actions. `line` and `column` are the place being read."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.line = 0
        self.column = 0
        self.names = Names()
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.outputs: list[Output] = []
        self.implicit_variables = 0
        self.has_floats = False
        # Equal sets and words are shared, and a predicate or a named array is examined once.
        self.sets: dict[Any, IntSet] = {}
        self.words: dict[str, Annotation] = {}
        self.predicates: dict[str, Any] = {}
        self.array_kinds: dict[int, int] = {}

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line, self.column)

    def resolve(self, name: str) -> Any:
        value = self.names.get(name)
        if value is None:
            raise self.error(f"unknown name {name!r}")
        return value

    def bind(self, name: str, value: Any) -> Any:
        if self.names.get(name) is not None:
            raise self.error(f"{name!r} is declared twice")
        self.names.add(name, value)
        if type(value) is tuple:
            PyErr_CheckSignals()
            self.array_kinds[id(value)] = self.kinds_of(value)

    def set_literal(self, ranges: list[Any]) -> Any:
        """An infinite end becomes `INFINITE`."""
        whole = []
        for pair in ranges:
            PyErr_CheckSignals()
            lo, hi = pair
            if type(lo) is not int or type(hi) is not int:
                lo = -INFINITE if lo == float("-inf") else lo
                hi = INFINITE if hi == float("inf") else hi
                if type(lo) is not int or type(hi) is not int:
                    return Annotation(FLOAT_SET, tuple(ranges))
                pair = (lo, hi)
            whole.append(pair)
        if len(whole) > _MOST_RANGES_SHARED:
            return IntSet.union_of(whole)
        key = tuple(whole)
        values = self.sets.get(key)
        if values is None:
            values = self.sets[key] = IntSet.union_of(whole)
        return values

    def domain_type(self, ranges: list[Any]) -> DeclaredType:
        domain = self.set_literal(ranges)
        if not isinstance(domain, IntSet):
            return ("float", False, tuple([end for pair in ranges for end in pair]), False)
        infinite = False
        for lo, hi in ranges:
            infinite = infinite or type(lo) is float or type(hi) is float
        return ("int", False, domain, infinite)

    def variable_type(self, fixed: tuple[Any, ...]) -> DeclaredType:
        return (fixed[0], True, fixed[2], fixed[3])

    def word(self, name: str) -> Annotation:
        word = self.words.get(name)
        if word is None:
            word = self.words[name] = Annotation(name)
        return word

    def name_or_word(self, name: str) -> Any:
        value = self.names.get(name)
        return self.word(name) if value is None else value

    def annotation(self, name: str, args: tuple[Any, ...]) -> Annotation:
        if name in _SEARCHES and len(args) > 1 and args[1] == self.word("select"):
            # For some searches of an empty array, MiniZinc 2.6.4 writes the names of the parameters.
            args = ((), self.word("input_order"), self.word("indomain_min"), *args[3:])
        if name in _SEARCHES and args:
            # Elsewhere in an annotation, an undeclared name cannot be told from a word.
            for item in args[0] if type(args[0]) is tuple else args[:1]:
                if isinstance(item, Annotation) and not item.args:
                    self.resolve(item.name)
        annotation: Annotation = Annotation.__new__(Annotation)
        annotation.name = self.word(name).name
        annotation.args = args
        return annotation

    def declare(
        self, declared: tuple[Any, ...], name: str, annotations: list[Any], value: Any = None
    ) -> None:
        """Declares a parameter or a variable that is not an array."""
        if value is not None:
            self.check_type(declared, name, value, False)
        if declared[1]:
            value = self.new_variable(declared, name, value)
        elif value is None:
            raise self.error(f"the parameter {name!r} has no value")
        else:
            self.restrict(declared, name, value)
        self.bind(name, value)
        is_output = False
        annotation: Annotation
        for annotation in annotations:
            if annotation.name == "var_is_introduced" and declared[1]:
                cython.cast(Variable, value).introduced = True
            elif annotation.name == "is_defined_var" and declared[1]:
                cython.cast(Variable, value).defined = True
            elif annotation.name == "output_var":
                is_output = True
        if is_output:
            self.outputs.append(Output(name, value))

    def new_variable(self, declared: tuple[Any, ...], name: str, value: Any) -> Variable:
        if declared[0] == "float" or declared[0] == FLOAT_SET:
            return self._new_float(declared, name, value)
        # Pointing at the end of a chain of aliases keeps chains short, and freeing them shallow.
        if isinstance(value, Variable) and value.value is not None:
            value = value.value
        variable: Variable = Variable.__new__(Variable)
        variable.index = len(self.variables)
        variable.name = name
        variable.kind = declared[0]
        variable.domain = None if declared[3] else declared[2]
        variable.value = value
        variable.line = self.line
        variable.column = self.column
        self.variables.append(variable)
        if declared[3]:
            self.restrict(declared, name, variable)
        return variable

    def _new_float(self, declared: tuple[Any, ...], name: str, value: Any) -> Variable:
        if declared[0] == FLOAT_SET:
            raise self.error("a set variable cannot hold floats")
        self.has_floats = True
        variable = Variable(len(self.variables), name, "float", line=self.line, column=self.column)
        self.variables.append(variable)
        self.restrict(declared, name, variable)
        if value is not None:
            self.constraint("float_eq", (variable, value), [])
        return variable

    def name_floats(self, name: str, items: tuple[Any, ...]) -> None:
        """Gives the floats that MiniZinc numbered their place in the user's array, for messages."""
        for position, item in enumerate(items, 1):
            if isinstance(item, Variable) and item.name.startswith(MADE_UP_NAME):
                cython.cast(Variable, item).name = f"{name[:80]}[{position}]"

    def restrict(self, declared: tuple[Any, ...], name: str, value: Any) -> None:
        """Holds a value, of the declared kind, to the declared domain."""
        domain = declared[2]
        if domain is None:
            return
        if type(domain) is tuple:
            if declared[1]:
                self.constraint("float_dom", (value, domain), [])
            return
        possible = value.domain if isinstance(value, Variable) else value
        if possible is not None and (
            possible in domain if type(possible) is int else possible.is_subset(domain)
        ):
            return
        if not declared[1]:
            raise self.error(f"the value of {name!r} is outside its declared domain")
        self.constraint("set_in" if declared[0] == "int" else "set_subset", (value, domain), [])

    def check_type(self, declared: tuple[Any, ...], name: str, value: Any, is_array: cython.bint) -> None:
        accepted = _ACCEPTED[declared[0]] | (VARIABLE if declared[1] else 0) | (ARRAY if is_array else 0)
        if not _fits(self.kinds_of(value), accepted):
            word = ("var " if declared[1] else "") + declared[0] + ("[]" if is_array else "")
            raise self.error(_messages().wrong_type(f"the value of {name!r}", word, value))

    def constraint(self, name: str, args: tuple[Any, ...], annotations: list[Any]) -> None:
        predicate: tuple[Any, ...] | None = self.predicates.get(name)
        if predicate is None or len(predicate[1]) != len(args):
            predicate = self.predicates[name] = self._predicate(name, len(args))
        accepted: tuple[Any, ...] = predicate[1]
        for position in range(len(args)):
            if not _fits(self.kinds_of(args[position]), accepted[position]):
                what = f"argument {position + 1} of {name}"
                raise self.error(_messages().wrong_type(what, predicate[3][position], args[position]))
        requires = predicate[2]
        if requires is not None and not requires[0](*args):
            raise self.error(f"{name}: {requires[1]}")
        constraint: Constraint = Constraint.__new__(Constraint)
        constraint.name = predicate[0]
        constraint.args = args
        constraint.defines = _take_defined(annotations)
        constraint.annotations = tuple(annotations)
        constraint.line = self.line
        constraint.column = self.column
        self.constraints.append(constraint)

    def _predicate(self, name: str, arity: cython.Py_ssize_t) -> tuple[Any, ...]:
        meaning = meanings.lookup(name, arity)
        if meaning is None:
            raise self.error(_messages().no_such_predicate(name, arity))
        self.has_floats = self.has_floats or "float" in name
        accepted = [
            _ACCEPTED[word.removeprefix("var ").removesuffix("[]")]
            | (VARIABLE if word.startswith("var ") else 0)
            | (ARRAY if word.endswith("[]") else 0)
            for word in meaning.signature
        ]
        return (meaning.name, tuple(accepted), meaning.requires, meaning.signature)

    def kinds_of(self, value: Any) -> cython.int:
        if type(value) is not tuple:
            return _kind_of_scalar(value)
        items: tuple[Any, ...] = value
        if len(items) > 16 and id(items) in self.array_kinds:
            return self.array_kinds[id(items)]
        kinds = ARRAY
        for item in items:
            kinds |= _kind_of_scalar(item)
        return kinds

    def solve(self, goal: str, annotations: list[Any], objective: Any = None) -> Model:
        if goal != "satisfy" and not _fits(self.kinds_of(objective), VARIABLE | INT | FLOAT):
            raise self.error(_messages().wrong_type("the objective", "var int", objective))
        if type(objective) is float:
            objective = self._new_float(("float", True, None, False), "the objective", objective)
        variables, constraints, outputs = tuple(self.variables), tuple(self.constraints), tuple(self.outputs)
        return Model(
            self.source, variables, constraints, outputs, goal, objective, tuple(annotations), self.has_floats
        )


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _fits(kinds: cython.int, accepted: cython.int) -> cython.bint:
    return kinds & ~accepted == 0 and kinds & ARRAY == accepted & ARRAY


@cython.cfunc
def _take_defined(annotations: list[Any]) -> Variable | None:
    """Most constraints have only this annotation, which would take more memory than they do."""
    annotation: Annotation
    for place, annotation in enumerate(annotations):
        if annotation.name == "defines_var" and annotation.args and type(annotation.args[0]) is Variable:
            del annotations[place]
            return cython.cast(Variable, annotation.args[0])
    return None


@cython.cfunc
def _kind_of_scalar(value: Any) -> cython.int:
    if isinstance(value, Variable):
        kind = cython.cast(Variable, value).kind
        return VARIABLE | (
            INT if kind == "int" else BOOL if kind == "bool" else SET if kind == "set" else FLOAT
        )
    if type(value) is int:
        return INT
    if type(value) is bool:
        return BOOL
    if isinstance(value, IntSet):
        return SET
    return FLOAT if type(value) is float else OTHER


def _messages() -> Any:
    from fzn_multiset.flatzinc import messages

    return messages
