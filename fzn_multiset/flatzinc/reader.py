"""Reads FlatZinc, as text or as JSON, into a checked model. Every fault is an InputError."""

import gc

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc import arrays
from fzn_multiset.flatzinc._tables import FLATZINC
from fzn_multiset.flatzinc.builder import FLOAT_SET, Builder
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.parser import parse
from fzn_multiset.flatzinc.scanner import Scanner
from fzn_multiset.flatzinc.source import pieces_of_file, pieces_of_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.flatzinc.builder import DeclaredType
    from fzn_multiset.flatzinc.source import Pieces

_NEVER = 2**31 - 1


def read_file(path: str, tick: "Callable[[], None] | None" = None) -> Model:
    """The path "-" is standard input. `tick` is called now and then, and may end the reading by raising."""
    source = "<stdin>" if path == "-" else path
    try:
        return _read(pieces_of_file(path, source), source, tick)
    except InputError as error:
        from fzn_multiset.flatzinc.messages import MINIZINC_HINT

        if error.line and path.lower().endswith((".mzn", ".dzn")) and MINIZINC_HINT not in error.cause:
            raise InputError(error.cause + MINIZINC_HINT, source, error.line, error.column) from None
        raise


def read_text(text: str, source: str = "<text>", tick: "Callable[[], None] | None" = None) -> Model:
    return _read(pieces_of_text(text, source), source, tick)


def _ticking(pieces: "Pieces", tick: "Callable[[], None]") -> "Pieces":
    for piece in pieces:
        tick()
        yield piece


def _read(pieces: "Pieces", source: str, tick: "Callable[[], None] | None") -> Model:
    # Each full collection would walk the growing model, which makes reading quadratic.
    young, middle, old = gc.get_threshold()
    if old != _NEVER:
        gc.set_threshold(young, middle, _NEVER)
    try:
        scanner = Scanner(_ticking(pieces, tick) if tick else pieces, source)
        builder = Builder(source)
        if scanner.spelling() == "{":
            from fzn_multiset.flatzinc.json_reader import read_json

            return read_json(scanner, builder, tick or (lambda: None))
        model: Model = parse(FLATZINC, _actions(builder), scanner, builder)
        return model
    finally:
        # Otherwise another thread was reading, and restores what it found.
        if old != _NEVER:
            gc.set_threshold(young, middle, old)
        pieces.close()


def _actions(builder: Builder) -> "dict[str, Callable[..., object]]":
    """The actions that grammar.py names, but for the simplest, which parser.py has."""

    def set_type(element: "DeclaredType") -> "DeclaredType":
        kind, _, domain, infinite = element
        if kind == "bool":
            raise builder.error("FlatZinc has no sets of Booleans")
        return ("set", False, domain, infinite) if kind == "int" else (FLOAT_SET, False, None, False)

    return {
        "bool_type": lambda: ("bool", False, None, False),
        "int_type": lambda: ("int", False, None, False),
        "float_type": lambda: ("float", False, None, False),
        "domain_type": builder.domain_type,
        "set_type": set_type,
        "variable_type": builder.variable_type,
        "array_type": lambda *args: arrays.array_type(builder, *args),
        "declare": builder.declare,
        "declare_array": lambda *args: arrays.declare_array(builder, *args),
        "constraint": builder.constraint,
        "satisfy": lambda *args: builder.solve("satisfy", *args),
        "minimize": lambda *args: builder.solve("minimize", *args),
        "maximize": lambda *args: builder.solve("maximize", *args),
        "resolve": builder.resolve,
        "element": lambda *args: arrays.element(builder, *args),
        "unit_ranges": lambda numbers: [(number, number) for number in numbers],
        "set_literal": builder.set_literal,
        "word": builder.word,
        "name_or_word": builder.name_or_word,
        "annotation": builder.annotation,
    }
