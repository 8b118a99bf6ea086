"""The table of predicates: what posts each one. A group's file is loaded when a name first needs it."""

from __future__ import annotations

from fzn_multiset.engine.views import negated
from fzn_multiset.flatzinc.meanings import group_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from fzn_multiset.translate.context import Context

    Poster = TypeVar("Poster", bound=Callable[..., object])

_MODULES = {
    "integer": ("comparisons", "arithmetic", "elements"),
    "boolean": ("booleans", "elements"),
    "sets": ("membership", "sets"),
    "multiset": ("multisets",),
    "globals": ("globals",),
}
_posters: dict[str, Callable[..., object]] = {}
RANKS: dict[str, int] = {}
LAST_RANK = 2


def posts(*names: str, rank: int = LAST_RANK) -> Callable[[Poster], Poster]:
    """Registers a function of the context and the predicate's arguments. See also `Context.is_annotated`.

    Lower ranks are posted first: those that define a Boolean or a measure, which others then share.
    """

    def register(poster: Poster) -> Poster:
        for name in names:
            _posters[name] = poster
            RANKS[name] = rank
        return poster

    return register


def poster_of(name: str) -> Callable[..., object] | None:
    if name in _posters:
        return _posters[name]
    if name.endswith("_imp") and (reified := poster_of(name[:-4] + "_reif")):
        posts(name)(lambda context, *arguments: _post_implied(context, reified, *arguments))
    for module in _MODULES.get(group_of(name), ()):
        if name in _posters:
            break
        __import__(f"{__package__}.{module}")
    return _posters.get(name)


def _post_implied(context: Context, reified: Callable[..., object], *arguments: Any) -> None:
    """Our library declares no half-reified predicate, but a model may."""
    truth = context.new_boolean()
    reified(context, *arguments[:-1], truth)
    context.clause([negated(context.literal(arguments[-1])), context.literal(truth)])
