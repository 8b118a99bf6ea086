"""Compiles a MiniZinc model with only some of its constraints.

The constraints are taken out of the source text. They cannot be taken out of the FlatZinc: even under `-g`,
MiniZinc merges variables that one constraint equates and simplifies others by the bounds that it gives.
"""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fzn_multiset.driver.arguments import Argument, words_of
from fzn_multiset.driver.sources import source_files
from fzn_multiset.driver.tokens import quoted, unquoted
from fzn_multiset.driver.workspace import Workspace, messages_of
from fzn_multiset.explain.explanation import Culprit
from fzn_multiset.explain.syntax import Source, Span
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.reader import read_file

_OURS = "fzn_multiset_explain"
# A binary search for each table, since MiniZinc would evaluate an array argument anew at every call.
_TABLE = """
array[int] of string: {table}_keys = [{keys}];
function int: {table}(string: key, int: low, int: high) =
  if low > high then 0 else let {{ int: middle = (low + high) div 2 }} in
    if {table}_keys[middle] = key then middle
    elseif {table}_keys[middle] < key then {table}(key, middle + 1, high)
    else {table}(key, low, middle - 1) endif
  endif;
"""


class Part(NamedTuple):
    """A span of a constraint item, for one value of each of its `indices`, as MiniZinc shows them."""

    item: Span
    span: Span
    indices: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    name: str | None = None

    def culprit(self) -> Culprit:
        values = [int(value) if value.removeprefix("-").isdecimal() else value for value in self.values]
        span = self.span
        indices: dict[str, int | str] = dict(zip(self.indices, values, strict=True))
        return Culprit(span.source.path, span.line, span.text, self.name, indices)


class Variants:
    def __init__(self, workspace: Workspace, arguments: Sequence[Argument], tick: Callable[[], None]) -> None:
        self._workspace = workspace
        self._arguments = [each for each in arguments if each.role != "checker"]
        self._tick = tick
        self._files = source_files(self._arguments)
        self._copies = {real: workspace.folder / f"{_OURS}_{k}.mzn" for k, real in enumerate(self._files)}
        self._sources: dict[str, Source] = {}
        self._conjuncts: dict[Span, list[Span]] = {}

    def original(self) -> Model:
        """The model as it is, so that errors and warnings name their true places."""
        return self._compile(words_of(self._arguments), warns=True)[0]

    def items(self) -> list[Part]:
        """Every constraint item in the user's files, and what constrains in their declarations."""
        types = self._workspace.types(self._arguments)
        floats = {name for name, declared in types.items() if declared["type"] == "float"}
        self._sources = {
            real: Source(self._workspace.users_name(file.path), file.text, floats)
            for real, file in self._files.items()
        }
        spans = [span for source in self._sources.values() for span in source.spans]
        return [Part(span, span, name=span.name and unquoted(span.name)) for span in spans]

    def split(self, items: Sequence[Part], *, enters_lets: bool) -> tuple[Model, list[Part]]:
        """The items' conjuncts for each value of their loops, and the model that is left without them all."""
        enters_lets = enters_lets and not any(source.has_type_aliases for source in self._sources.values())
        constraints = [part.item for part in items if not part.item.is_declaration]
        self._conjuncts = {item: item.source.conjuncts(item, enters_lets=enters_lets) for item in constraints}
        spans = [(item, span) for item in constraints for span in self._conjuncts[item]]
        edits = {span: _announcement(number, span) for number, (_, span) in enumerate(spans)}
        model, log = self._compile_edited({part.item for part in items}, edits, "")
        rounds: list[list[list[str]]] = [[] for _ in spans]
        for line in log.split("\n"):
            if line.startswith(f"{_OURS}\t"):
                _, number, *fields = line.split("\t")
                rounds[int(number)].append(fields)
        parts: dict[Span, list[Part]] = {part.item: [] for part in items}
        for (item, span), announced in zip(spans, rounds, strict=True):
            parts[item] += _parts_of(item, span, announced)
        return model, [
            each for part in items for each in ([part] if part.item.is_declaration else parts[part.item])
        ]

    def with_only(self, parts: Sequence[Part]) -> Model:
        return self._guarded(parts, assumes=False)[0]

    def assuming(self, parts: Sequence[Part]) -> tuple[Model, list[Part]]:
        """A model in which each constraint holds under an assumption, and the parts in the order of those."""
        return self._guarded(parts, assumes=True)

    def _guarded(self, parts: Sequence[Part], *, assumes: bool) -> tuple[Model, list[Part]]:
        by_span: dict[Span, list[Part]] = {}
        for part in parts:
            by_span.setdefault(part.span, []).append(part)
        items = {part.item for part in parts}
        edits = {span: "true" for item in items - by_span.keys() for span in self._conjuncts[item]}
        guarded: list[Part] = []
        support: list[str] = []
        for span, kept in by_span.items():
            if span.is_declaration:
                continue
            kept.sort(key=lambda part: _key(part.values).encode())
            text = span.source.text[span.start : span.end]
            place = f"{_OURS}_place" if kept[0].indices else "1"
            if assumes:
                text = f"{_OURS}_on[{len(guarded)} + {place}] -> ({text})"
            if kept[0].indices:
                table = f"{_OURS}_table_{len(support)}"
                keys = ", ".join(quoted(_key(part.values)) for part in kept)
                support.append(_TABLE.format(table=table, keys=keys))
                key = ' ++ "\\t" ++ '.join(f"show({index})" for index in kept[0].indices)
                text = (
                    f"let {{ int: {place} = {table}({key}, 1, {len(kept)}) }} in "
                    f"if {place} > 0 then {text} else true endif"
                )
            edits[span] = f"({text})" if assumes or kept[0].indices else text
            guarded += kept
        if assumes:
            support.append(
                f'include "experimental/assume/fzn_assume.mzn";'
                f"array[1..{len(guarded)}] of var bool: {_OURS}_on;"
                f"constraint fzn_assume({_OURS}_on);"
            )
        return self._compile_edited(items, edits, "\n".join(support))[0], guarded

    def _compile_edited(self, items: set[Span], edits: dict[Span, str], support: str) -> tuple[Model, str]:
        for real, source in self._sources.items():
            changes = [(span.start, span.end, span.neutral) for span in source.spans if span not in items]
            changes += [(span.start, span.end, text) for span, text in edits.items() if span.source is source]
            text = self._files[real].edited(self._copies.__getitem__, changes)
            self._workspace.write(str(self._copies[real]), text)
        extra = self._workspace.write(str(self._workspace.folder / f"{_OURS}.mzn"), support)
        models = {
            str(self._copies[os.path.realpath(each.value)]): None for each in self._arguments if each.is_model
        }
        others = words_of(each for each in self._arguments if not each.is_model)
        return self._compile([*models, extra, *others], warns=False)

    def _compile(self, arguments: list[str], *, warns: bool) -> tuple[Model, str]:
        flat = str(self._workspace.folder / "model.fzn")
        answer = self._workspace.ask(["-c", "--no-output-ozn", "--fzn", flat, *arguments])
        for message in messages_of(answer) if warns else ():
            # Where MiniZinc noticed the conflict is seldom where it lies.
            if message["type"] == "warning" and "inconsistency detected" not in message.get("message", ""):
                self._workspace.warn(self._workspace.fault(message))
        return read_file(flat, self._tick), answer.log


def _announcement(number: int, span: Span) -> str:
    """A true expression that prints the name and the loops' values, with none for a decision variable."""
    name = span.name or '""'
    fields = [f"show({name})", *(f'if is_fixed({i}) then show({i}) else "" endif' for i in span.indices)]
    line = ' ++ "\\t" ++ '.join([f'"\\n{_OURS}\\t{number}"', *fields])
    return f'trace({line} ++ "\\n", true)'


def _parts_of(item: Span, span: Span, announced: list[list[str]]) -> list[Part]:
    """A loop over decision variables cannot tell its rounds apart, so they stay together."""
    known = [at for at in range(len(span.indices)) if all(fields[at + 1] for fields in announced)]
    indices = tuple(span.indices[at] for at in known)
    names: dict[tuple[str, ...], str] = {}
    for name, *values in announced:
        names.setdefault(tuple(values[at] for at in known), unquoted(name))
    return [Part(item, span, indices, values, name or None) for values, name in names.items()]


def _key(values: tuple[str, ...]) -> str:
    return "\t".join(values)
