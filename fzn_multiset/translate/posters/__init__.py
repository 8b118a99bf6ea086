"""What posts each type of constraint. The files mirror those of `model`, and load when first needed."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.translate.context import Context

    Poster = Callable[[Context, Any], object]
    Rank = int | Callable[[Any], int]
    Function = TypeVar("Function", bound=Poster)

# Lower ranks are posted first: those that define a Boolean or a measure, which others then share.
FIRST, SECOND, LAST = range(3)

_posters: dict[type[Constraint], tuple[Poster, Rank]] = {}


def posts(*types: type[Constraint], rank: Rank = LAST) -> Callable[[Function], Function]:
    """Registers a function of the context and the constraint. The rank may depend on the constraint."""

    def register(poster: Function) -> Function:
        _posters.update(dict.fromkeys(types, (poster, rank)))
        return poster

    return register


def poster_of(kind: type[Constraint]) -> tuple[Poster, Rank]:
    if kind not in _posters:
        __import__(f"{__name__}.{kind.family()}")
    return _posters[kind]
