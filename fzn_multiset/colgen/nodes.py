"""A node of branch and price: what has been decided, and what the master made of it."""

from __future__ import annotations

from fzn_multiset.model.variables import INFINITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterator

    from fzn_multiset.colgen.formulation.programme import Pattern, Programme, Sides
    from fzn_multiset.colgen.master import Basis
    from fzn_multiset.colgen.pricing.parts import RankOne
    from fzn_multiset.colgen.record import Record

    # Patterns, each with how many rows take it.
    Plan = list[tuple[Pattern, int]]
    # A computation that gives its plans, and None wherever other subsolvers may take a turn.
    Steps = Iterator[Plan | None]

# A value of the master this near an integer is one.
WHOLE = 1e-5


class Node:
    """The sides of the `links` and of the rank-one `rows` are what the `fixed` patterns leave of them.

    With nothing fixed, no solution in it has a goal above `bound`, which is -INFINITE if it has none.
    """

    def __init__(self, programme: Programme) -> None:
        self._programme = programme
        self.links: Sides = programme.sides
        self.rows: dict[RankOne, tuple[int, int]] = {}
        self.ends: Sides = [(low, high) for _, low, high in programme.shared]
        self.fixed: Plan = []
        self.bound = INFINITE
        self.basis: Basis | None = None
        # The duals of the best bound, by row, moved so that no pattern costs less than nothing.
        self.centre: dict[Hashable, float] = {}
        # The master's last solution: its goal, all its shared variables, and its patterns.
        self.value = 0.0
        self.shared: list[float] = []
        self.uses: list[tuple[Pattern, float]] = []
        self.is_feasible = False
        # While a proof is logged, and nothing is fixed.
        self.record: Record | None = None

    def child(self) -> Node:
        """It starts from this one's basis and duals. Only its `rows` are its own to change in place."""
        child = Node(self._programme)
        child.links, child.rows, child.ends, child.fixed = self.links, dict(self.rows), self.ends, self.fixed
        child.bound, child.basis, child.centre = self.bound, self.basis, self.centre
        child.record = self.record and self.record.child()
        return child

    def split(self, key: RankOne | int, value: int) -> tuple[Node, Node]:
        """A row, or the shared variable of that number, is at most the value in one, and above it next."""
        down, up = self.child(), self.child()
        if isinstance(key, int):
            (low, high), down.ends, up.ends = self.ends[key], list(self.ends), list(self.ends)
            down.ends[key], up.ends[key] = (low, value), (value + 1, high)
        else:
            low, high = self.rows.get(key, (-INFINITE, INFINITE))
            down.rows[key], up.rows[key] = (low, value), (value + 1, high)
        if down.record and up.record:
            down.record.decision, up.record.decision = (key, -1, value), (key, 1, value + 1)
        return down, up

    def with_fixed(self, step: Plan) -> Node:
        child = self.child()
        child.fixed, child.links, child.record = [*self.fixed, *step], list(self.links), None
        for pattern, times in step:
            for part in pattern:
                for link, amount in self._programme.amounts[part].items():
                    child.links[link] = _lowered(child.links[link], times * amount)
        for row, sides in self.rows.items():
            child.rows[row] = _lowered(sides, sum([times * row.entry(pattern) for pattern, times in step]))
        return child

    def whole_plan(self) -> Plan | None:
        if not self.is_feasible or any(abs(uses - round(uses)) > WHOLE for _, uses in self.uses):
            return None
        return [*self.fixed, *[(pattern, round(uses)) for pattern, uses in self.uses if round(uses)]]


def _lowered(sides: tuple[int, int], amount: int) -> tuple[int, int]:
    low, high = sides
    return low - amount * (low > -INFINITE), high - amount * (high < INFINITE)
