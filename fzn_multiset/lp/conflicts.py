"""Literals that exclude each other in pairs. One row for a clique says more than one for each pair."""

from __future__ import annotations

from itertools import combinations

from fzn_multiset.engine.views import plain
from fzn_multiset.structure.cliques import covering_cliques

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_multiset.engine.store import Store
    from fzn_multiset.engine.views import Literal
    from fzn_multiset.lp.columns import Columns

_MOST_VALUES_TO_PAIR = 12
_EFFORT_PER_PAIR = 1000


class Conflicts:
    def __init__(self, columns: Columns, store: Store) -> None:
        self._columns, self._store = columns, store
        # Literals that share a column go by the first of them.
        self._spellings: dict[object, Literal] = {}
        self._pairs: list[tuple[Literal, Literal]] = []
        self.rivals: dict[Literal, set[Literal]] = {}

    def add(self, first: Literal, second: Literal) -> None:
        a, b = [self._spellings.setdefault(self._columns.of_literal(each), each) for each in (first, second)]
        self._pairs.append((a, b))
        self._store.count_work(100)
        self._join(a, b)

    def cover(self) -> Iterator[list[Literal]]:
        """Cliques that hold every pair. Once its effort is spent, the pairs stay as they are."""
        self._join_values()
        effort = _EFFORT_PER_PAIR * len(self._pairs)

        def spend(work: int) -> bool:
            nonlocal effort
            effort -= work
            self._store.count_work(work)
            return effort > 0

        homes: dict[Literal, set[int]] = {}
        for number, clique in enumerate(covering_cliques(self.rivals, 3, spend)):
            for each in clique:
                homes.setdefault(each, set()).add(number)
            yield clique
        yield from (
            [a, b]
            for a, b in self._pairs
            if a == b or a not in homes or homes[a].isdisjoint(homes.get(b, ()))
        )

    def _join(self, a: Literal, b: Literal) -> None:
        if a != b:
            self.rivals.setdefault(a, set()).add(b)
            self.rivals.setdefault(b, set()).add(a)

    def _join_values(self) -> None:
        """A variable takes one value, so a clique may hold several of its literals."""
        columns = self._columns
        for view in dict.fromkeys([self._store.owner_of(view) or plain(view) for view, _ in self.rivals]):
            literals = columns.value_literals(view).values()
            known = [self._spellings.get(columns.known_literal(each)) for each in literals]
            for a, b in combinations(filter(None, known), 2) if len(literals) <= _MOST_VALUES_TO_PAIR else ():
                self._join(a, b)
