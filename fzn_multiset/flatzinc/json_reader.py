"""Reads FlatZinc-JSON. It shares the text reader's scanner, so its errors too have a line and a column."""

from fzn_multiset.flatzinc._tables import JSON
from fzn_multiset.flatzinc.builder import Builder
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.parser import parse
from fzn_multiset.flatzinc.scanner import Scanner
from fzn_multiset.model.variables import Annotation, IntSet, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_KINDS = {"bool": "bool", "int": "int", "float": "float", "set of int": "set"}
_REQUIRED = object()


class _Object(dict[str, "Any"]):
    __slots__ = ("column", "line")
    line: int
    column: int


_NOUNS = {_Object: "an object", tuple: "an array", str: "a string", bool: "true or false"}


def read_json(scanner: Scanner, builder: Builder, tick: "Callable[[], None]") -> Model:
    reader = _JsonReader(builder, tick)
    actions = {"json_object": reader.new_object, "json_null": reader.null}
    return reader.model(parse(JSON, actions, scanner, builder))  # type: ignore[arg-type]


class _JsonReader:
    """Objects are taken apart as they are read, which frees the document a little at a time."""

    def __init__(self, builder: Builder, tick: "Callable[[], None]") -> None:
        self.builder = builder
        self._tick = tick

    def new_object(self, members: "tuple[tuple[str, Any], ...]") -> _Object:
        item = _Object()
        item.line, item.column = self.builder.line, self.builder.column
        for key, value in members:
            if key in item:
                raise self.builder.error(f"this object has the key {key!r} twice")
            item[key] = value
        return item

    def null(self, word: str) -> None:
        if word != "null":
            raise self.builder.error(f"{word!r} is not JSON; a name needs double quotes")

    def model(self, document: _Object) -> Model:
        if "solve" not in document or "constraints" not in document:
            self._enter(document)
            raise self.builder.error(
                'this JSON is not FlatZinc, which has the keys "constraints" and "solve"'
            )
        version = self._take(document, "version", str, "1.0")
        if version.partition(".")[0] != "1":
            raise self.builder.error(f"FlatZinc-JSON version {version!r} is not supported; only 1.x is")
        variables = self._take(document, "variables", _Object)
        for name in list(variables):
            self._tick()
            self._variable_and_its_aliases(variables, name)
        arrays = self._take(document, "arrays", _Object, _Object())
        for name in list(arrays):
            items = self._take(self._take(arrays, name, _Object), "a", tuple)
            self.builder.bind(self._name(name), tuple([self._scalar(item) for item in items]))
        for constraint in self._take(document, "constraints", tuple):
            self._tick()
            self._constraint(constraint)
        for name in self._take(document, "output", tuple, ()):
            value = self.builder.resolve(self._expect(name, str, 'an entry of "output"'))
            self.builder.outputs.append(
                Output(name, value, ((1, len(value)),) if type(value) is tuple else None)
            )
        return self._solve(self._take(document, "solve", _Object))

    def _variable_and_its_aliases(self, variables: _Object, name: "Any") -> None:
        """JSON objects have no order, so a right-hand side may name a later variable."""
        chain = []
        while isinstance(name, str) and name in variables:
            item = self._take(variables, name, _Object)
            chain.append((name, item))
            name = item.get("rhs")
        for name, item in reversed(chain):
            self._variable(name, item)

    def _variable(self, name: str, item: _Object) -> None:
        kind = _KINDS.get(self._take(item, "type", str))
        if kind is None:
            raise self.builder.error('"type" must be "bool", "int", "float" or "set of int"')
        flags = [("introduced", "var_is_introduced"), ("defined", "is_defined_var")]
        annotations = [self.builder.word(word) for key, word in flags if self._take(item, key, bool, False)]
        ranges = self._take(item, "domain", tuple, None)
        domain, infinite = None, False
        if ranges is not None and kind in ("int", "set"):
            _, _, domain, infinite = self.builder.domain_type(self._ranges(ranges))
            if not isinstance(domain, IntSet):
                raise self.builder.error(f"the domain of {name!r} must hold integers")
        elif ranges is not None and kind == "float":
            domain = tuple([end for pair in self._ranges(ranges) for end in pair])
        value = None if item.get("rhs") is None else self._scalar(item["rhs"])
        self.builder.declare((kind, True, domain, infinite), self._name(name), annotations, value)
        if ranges is not None and kind == "bool":
            allowed = IntSet.union_of(self._ranges(ranges, (bool, int)))
            for truth in (False, True):
                if truth not in allowed:
                    self.builder.constraint("bool_eq", (self.builder.resolve(name), not truth), [])

    def _constraint(self, item: "Any") -> None:
        name = self._take(self._expect(item, _Object, "a constraint"), "id", str)
        args = [
            tuple([self._scalar(part) for part in arg]) if type(arg) is tuple else self._scalar(arg)
            for arg in self._take(item, "args", tuple)
        ]
        annotations = self._annotations(item)
        defined = self._take(item, "defines", str, None)
        if defined is not None:
            annotations.append(Annotation("defines_var", (self.builder.name_or_word(defined),)))
        self.builder.constraint(name, tuple(args), annotations)

    def _solve(self, item: _Object) -> Model:
        annotations = self._annotations(item)
        goal = self._take(item, "method", str)
        if goal == "satisfy":
            return self.builder.solve(goal, annotations)
        if goal not in ("minimize", "maximize"):
            raise self.builder.error('"method" must be "satisfy", "minimize" or "maximize"')
        if "objective" not in item:
            raise self.builder.error('this object lacks the key "objective"')
        return self.builder.solve(goal, annotations, self._scalar(item["objective"]))

    def _annotations(self, owner: _Object) -> list[Annotation]:
        annotations = []
        for item in self._take(owner, "ann", tuple, ()):
            annotation = self.builder.word(item) if isinstance(item, str) else self._term(item)
            if not isinstance(annotation, Annotation):
                raise self.builder.error('an annotation must be a string, or an object with "id" and "args"')
            annotations.append(annotation)
        return annotations

    def _term(self, item: "Any") -> "Any":
        if isinstance(item, str):
            return self.builder.name_or_word(item)
        if isinstance(item, tuple):
            return tuple(map(self._term, item))
        if isinstance(item, _Object) and "string" in item:
            return self._take(item, "string", str)
        if isinstance(item, _Object) and "id" in item:
            name = self._take(item, "id", str)
            return self.builder.annotation(name, self._term(self._take(item, "args", tuple, ())))
        return self._scalar(item)

    def _scalar(self, item: "Any") -> "Any":
        if isinstance(item, str):
            return self.builder.resolve(item)
        if isinstance(item, int | float):
            return item
        if isinstance(item, _Object) and "set" in item:
            return self.builder.set_literal(self._ranges(self._expect(item["set"], tuple, '"set"')))
        raise self.builder.error(
            'expected a number, true, false, a name or {"set": ...} as a value in this object'
        )

    def _ranges(self, ranges: "tuple[Any, ...]", types: tuple[type, ...] = (int, float)) -> "list[Any]":
        for pair in ranges:
            if (
                type(pair) is not tuple
                or len(pair) != 2
                or type(pair[0]) not in types
                or type(pair[1]) not in types
            ):
                raise self.builder.error("a set or a domain is a list of [low, high] pairs")
        return list(ranges)

    def _name(self, name: str) -> str:
        """Names are printed in solutions, where other text could pass for more output."""
        quoted = len(name) > 2 and name[0] == name[-1] == "'" and name.count("'") == 2 and name.isprintable()
        if not (name.isidentifier() or quoted):
            raise self.builder.error(f"{name!r} is not a valid name")
        return name

    def _enter(self, item: _Object) -> None:
        self.builder.line, self.builder.column = item.line, item.column

    def _take(self, item: _Object, key: str, kind: type, default: "Any" = _REQUIRED) -> "Any":
        """Removes a member, and makes its object the place of errors."""
        self._enter(item)
        value = item.pop(key, None)
        if value is not None:
            return value if type(value) is kind else self._expect(value, kind, f'"{key}"')
        if default is _REQUIRED:
            raise self.builder.error(f'this object lacks the key "{key}"')
        return default

    def _expect(self, value: "Any", kind: type, what: str) -> "Any":
        if type(value) is not kind:
            raise self.builder.error(f"{what} must be {_NOUNS[kind]}")
        return value
