"""Finds the constraints in a MiniZinc file that MiniZinc has accepted, and the conjuncts of each."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from fzn_multiset.driver.tokens import Token, tokens_of

_CLOSERS = {"(": ")", "[": "]", "{": "}", "if": "endif"}
_AND = ("/\\", "\N{LOGICAL AND}")
_LOOSER_THAN_AND = {"\\/", "xor", "->", "<-", "<->", *"\N{LOGICAL OR}→←↔"}
_FORALL = ("forall", "\N{FOR ALL}")
_IN = ("in", "\N{ELEMENT OF}")
_TRANSPARENT_CALLS = ("redundant_constraint", "implied_constraint", "symmetry_breaking_constraint")
_CONSTRAINING_ANNOTATIONS = ("cardinality", "variety", "occurrences")
_NOT_DOMAINS = ("int", "bool", "float", "tuple", "record")


@dataclass(frozen=True, eq=False)
class Span:
    """Text that constrains the model, and no longer does once `neutral` stands in its place."""

    source: "Source"
    tokens: range
    text: str
    neutral: str = "true"
    # A string literal, which may interpolate.
    name: str | None = None
    # The variables of the loops around it.
    indices: tuple[str, ...] = ()

    @property
    def is_declaration(self) -> bool:
        return self.neutral != "true"

    @property
    def start(self) -> int:
        return self.source.tokens[self.tokens[0]].start

    @property
    def end(self) -> int:
        return self.source.tokens[self.tokens[-1]].end

    @property
    def line(self) -> int:
        return self.source.line_of(self.tokens[0])


class Source:
    """Its methods take and give ranges of places in `tokens`. `floats` are the names of that type."""

    def __init__(self, path: str, text: str, floats: Container[str]) -> None:
        self._floats = floats
        self.path = path
        self.text = text
        self.tokens = list(tokens_of(text))
        self._words = [token.text for token in self.tokens]
        self._partners = _partners(self._words)
        self._lines = list(_line_numbers(text, self.tokens))
        items = self._split(range(len(self.tokens)), (";",))
        self.has_type_aliases = any(self._words[item[0]] == "type" for item in items)
        self.spans = [span for item in items for span in self._spans_of(item)]

    def line_of(self, place: int) -> int:
        return self._lines[place]

    def conjuncts(self, span: Span, *, enters_lets: bool) -> list[Span]:
        """Disjoint pieces of a constraint, each of which only weakens it when replaced by `true`."""
        part = self._without_brackets(span.tokens)
        span = replace(span, tokens=part)
        outer = self._outer(part)
        words = [self._words[place] for place in outer]
        # A let's body reaches as far as it can, over any operator.
        reach = words.index("let") if "let" in words else len(words)
        if not _LOOSER_THAN_AND.isdisjoint(words[:reach]):
            return [self._leaf(span)]
        if cuts := [place for place in outer[:reach] if self._words[place] in _AND]:
            pieces = [replace(span, tokens=piece) for piece in _between(part, cuts)]
        elif self._is_named(part) and reach == len(words):
            pieces = [replace(span, tokens=part[:-2], name=self._words[part[-1]])]
        elif words[0] in _TRANSPARENT_CALLS and words[1:] == ["("]:
            pieces = [replace(span, tokens=part[1:])]
        elif words[0] in _FORALL and (loop := self._loop(outer)):
            indices = tuple(dict.fromkeys([*span.indices, *self._indices(loop[0])]))
            pieces = [replace(span, tokens=loop[1], indices=indices)]
        elif not any(self._words[place] in _FORALL for place in part):
            return [self._leaf(span)]  # an `if` or a `let` reads better whole
        elif words == ["if"]:
            pieces = [replace(span, tokens=branch) for branch in self._branches(part)]
        elif enters_lets and words[:3] == ["let", "{", "in"] and self._has_only_parameters(outer[1]):
            pieces = [replace(span, tokens=range(outer[2] + 1, part.stop))]
        else:
            return [self._leaf(span)]
        return [leaf for piece in pieces for leaf in self.conjuncts(piece, enters_lets=enters_lets)]

    def _spans_of(self, item: range) -> Iterator[Span]:
        first = self._words[item[0]]
        if first == "constraint":
            is_named = self._words[item[1]] == "::"
            name = self._words[item[2]] if is_named else None
            yield self._leaf(Span(self, item[3:] if is_named else item[1:], "", name=name))
        elif first in ("var", "array"):
            yield from self._declaration_spans(item)

    def _declaration_spans(self, item: range) -> Iterator[Span]:
        outer = self._outer(item)
        words = [self._words[place] for place in outer]
        if ":" not in words or "var" not in words[: words.index(":")]:
            return
        colon = words.index(":")
        if words[colon + 2 : colon + 3] == ["("]:
            return  # a function, declared without the keyword
        end = words.index("=", colon) if "=" in words[colon:] else len(words)
        domain = words.index("var") + 1 + ("opt" in words[:colon]) + 2 * ("set" in words[:colon])
        # On a variable with a definition, a domain is a constraint on the variables that define it.
        if end < len(words) and words[domain] not in _NOT_DOMAINS:
            unbounded = "float" if words[colon + 1].strip("'") in self._floats else "int"
            yield Span(self, range(outer[domain], outer[colon]), self._shown(item), unbounded)
        for at in range(colon, end - 2):
            if words[at] == "::" and words[at + 1] in _CONSTRAINING_ANNOTATIONS and words[at + 2] == "(":
                annotation = range(outer[at], self._partners[outer[at + 2]] + 1)
                yield Span(self, annotation, f"{words[colon + 1]} {self._shown(annotation)}", "")

    def _leaf(self, span: Span) -> Span:
        part = span.tokens
        if self._is_named(part):
            text = self._shown(self._without_brackets(part[:-2]))
            return replace(span, text=text, name=span.name or self._words[part[-1]])
        return replace(span, text=self._shown(part))

    def _is_named(self, part: range) -> bool:
        return len(part) > 2 and self._words[part[-2]] == "::" and self._words[part[-1]].startswith('"')

    def _loop(self, outer: list[int]) -> tuple[range, range] | None:
        """The generators and the body of `forall(generators)(body)` or `forall([body | generators])`."""
        words = [self._words[place] for place in outer[1:]]
        if words == ["(", "("]:
            return self._inside(outer[1]), self._inside(outer[2])
        argument = self._outer(self._inside(outer[1])) if words == ["("] else []
        if [self._words[place] for place in argument] != ["["]:
            return None
        inside = self._inside(argument[0])
        marks = [place for place in self._outer(inside) if self._words[place] in ("|", ":")]
        if [self._words[place] for place in marks] != ["|"]:
            return None
        body, generators = _between(inside, marks)
        return generators, body

    def _indices(self, generators: range) -> list[str]:
        return [
            self._words[piece[0]]
            for piece in self._split(generators, (",",))
            if (len(piece) == 1 or self._words[piece[1]] in _IN) and self._words[piece[0]] not in ("_", "(")
        ]

    def _branches(self, conditional: range) -> list[range]:
        pieces = self._split(self._inside(conditional[0]), ("then", "elseif", "else"))
        return [piece for piece in pieces if self._words[piece.start - 1] in ("then", "else")]

    def _has_only_parameters(self, brace: int) -> bool:
        """Otherwise the declarations could constrain, whatever becomes of the body."""
        return not any(self._words[place] in ("var", "any", "constraint") for place in self._inside(brace))

    def _without_brackets(self, part: range) -> range:
        while self._words[part[0]] == "(" and self._partners.get(part[0]) == part[-1]:
            part = part[1:-1]
        return part

    def _inside(self, opener: int) -> range:
        return range(opener + 1, self._partners[opener])

    def _outer(self, part: range) -> list[int]:
        """The tokens outside brackets, where an opening bracket stands for all that it encloses."""
        places, place = [], part.start
        while place < part.stop:
            places.append(place)
            place = self._partners.get(place, place) + 1
        return places

    def _split(self, part: range, marks: tuple[str, ...]) -> list[range]:
        cuts = [place for place in self._outer(part) if self._words[place] in marks]
        return [piece for piece in _between(part, cuts) if piece]

    def _shown(self, part: range) -> str:
        """On one line and without comments."""
        tokens = self.tokens[part.start : part.stop]
        rest = [" " * (before.end < token.start) + token.text for before, token in pairwise(tokens)]
        return tokens[0].text + "".join(rest)


def _between(part: range, cuts: list[int]) -> list[range]:
    return [range(before + 1, after) for before, after in pairwise([part.start - 1, *cuts, part.stop])]


def _partners(words: list[str]) -> dict[int, int]:
    partners: dict[int, int] = {}
    waiting: list[int] = []
    for place, word in enumerate(words):
        if word in _CLOSERS:
            waiting.append(place)
        elif waiting and word == _CLOSERS[words[waiting[-1]]]:
            partners[waiting.pop()] = place
    return partners


def _line_numbers(text: str, tokens: list[Token]) -> Iterator[int]:
    line, position = 1, 0
    for token in tokens:
        line += text.count("\n", position, token.start)
        position = token.start
        yield line
