"""How a constraint is stored. Compiled, because a large model makes and reads millions."""

from __future__ import annotations

import cython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_multiset.model.variables import Source


@cython.cclass
class Record:
    """`args` has the fields, in the order of the subclass's `fields`. A last one that is left out is true."""

    def __init__(self, *args: Any) -> None:
        missing: cython.Py_ssize_t = len(type(self).fields) - len(args)  # type: ignore[attr-defined]
        self.args: tuple[Any, ...] = (*args, True) if missing == 1 else args
        if not 0 <= missing <= 1:
            raise TypeError(f"{type(self).__name__} does not have {len(args)} fields")
        self.source: Source = None  # type: ignore[assignment]
        self.id = -1


@cython.final
@cython.cclass
class Field:
    place: cython.Py_ssize_t

    def __init__(self, place: cython.Py_ssize_t) -> None:
        self.place = place

    def __get__(self, record: object, owner: object) -> Any:
        return cython.cast(Record, record).args[self.place] if isinstance(record, Record) else self
