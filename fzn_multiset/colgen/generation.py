"""Column generation. Floating point suggests duals for the links; the bound is then computed in integers.

At any duals, the links' sides are worth at least what the shared variables add, plus the cheapest pattern
for each row. That Lagrangian bound is an inequality on the shared variables, the objective among them.
"""

from __future__ import annotations

from fzn_multiset.colgen.master import Master
from fzn_multiset.colgen.pricing import Duals
from fzn_multiset.colgen.subproblem_solver import NO_BOUND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.colgen.linking import LinkingConstraints
    from fzn_multiset.colgen.pricing import Pattern

_MOST_POOLED = 6000
_MOST_ROUNDS = 3000


class Residue:
    """Once some rows are chosen: how many each group has left, and what each link has received."""

    def __init__(self, links: LinkingConstraints) -> None:
        self.links = links
        self.rows = [len(pricer.group.rows) for pricer in links.pricers]
        self.added = [0] * len(links.sides)
        self.chosen: list[tuple[Pattern, int]] = []

    def choose(self, pattern: Pattern, times: int) -> None:
        self.rows[pattern.group] -= times
        self.chosen.append((pattern, times))
        for link, amount in pattern.amounts.items():
            self.added[link] += times * amount

    def sides(self) -> list[tuple[int | None, int | None]]:
        return [
            (
                None if low is None else max(low - added, 0) if link in self.links.covering else low - added,
                None if high is None else high - added,
            )
            for link, ((low, high), added) in enumerate(zip(self.links.sides, self.added, strict=True))
        ]

    def duals(self, of: list[int]) -> Duals:
        sides = self.sides()
        room = {link: sides[link][1] or 0 for link in self.links.limiting}
        return Duals(of, room, {link: sides[link][0] or 0 for link in self.links.covering})


class Relaxed:
    """The end of one generation: how often the master uses each pattern, and the best duals."""

    def __init__(self) -> None:
        self.uses: list[tuple[Pattern, float]] = []
        # No solution with the residue's rows has a larger objective view. None if there is no solution at
        # all.
        self.bound: int | None = NO_BOUND
        self.duals: list[int] = []
        self.is_feasible = False


class Generation:
    def __init__(self, links: LinkingConstraints) -> None:
        self.links = links
        self.pool: dict[object, Pattern] = {}
        self._basis: list[object] = []
        self.rounds = 0

    def keep(self, pattern: Pattern) -> bool:
        """Whether it is new."""
        is_new = pattern.key not in self.pool
        self.pool.setdefault(pattern.key, pattern)
        return is_new

    def relax(self, residue: Residue, result: Relaxed) -> Generator[None, None, None]:
        """Yields after each round, with a valid bound in the result."""
        links = self.links
        limits = residue.duals([0] * len(links.sides))
        sides = residue.sides()
        master, names = self._new_master(residue, sides)
        patterns: list[Pattern] = []

        def enter(pattern: Pattern) -> None:
            rows = residue.rows[pattern.group]
            if rows and master.add_pattern(
                pattern.amounts, limits.room, limits.enough, len(sides) + pattern.group, rows + 1
            ):
                patterns.append(pattern)
                names.append(pattern.key)

        first = len(names)
        if len(self.pool) > _MOST_POOLED:
            basic = set(self._basis)
            self.pool = {
                key: each
                for place, (key, each) in enumerate(self.pool.items())
                if key in basic or place > _MOST_POOLED // 2
            }
        for pattern in self.pool.values():
            enter(pattern)
        links.store.count_work(80 * len(self.pool) + 100 * first)
        numbers = {name: number for number, name in enumerate(names)}
        basis = [
            name if isinstance(name, int) else numbers[name]
            for name in self._basis
            if isinstance(name, int) or name in numbers
        ]
        for _ in range(_MOST_ROUNDS):
            self.rounds += 1
            is_solved = master.solve(basis)
            basis = master.basis()
            multipliers, values = master.multipliers(), master.values()
            result.is_feasible = is_solved and sum(values[len(links.shared) : first]) < 1e-5
            result.uses = [
                (pattern, value)
                for pattern, value in zip(patterns, values[first:], strict=True)
                if value > 1e-6
            ]
            duals, unit = links.integer_duals(multipliers)
            priced = [
                pricer.price(Duals(duals, limits.room, limits.enough)) if rows else (0, [])
                for pricer, rows in zip(links.pricers, residue.rows, strict=True)
            ]
            bound = links.bound(
                duals,
                sides,
                [
                    None if least is None else rows * least
                    for rows, (least, _) in zip(residue.rows, priced, strict=True)
                ],
            )
            if bound is None or (result.bound is not None and bound <= result.bound):
                result.bound, result.duals = bound, duals
            links.store.count_work(60 * len(sides) + 5 * len(values) + 1000)
            yield
            if result.bound is None or result.bound < links.wanted():
                break
            # Once the bound rounds to what the master has, further rounds could not move it.
            if result.is_feasible and (links.objective is None or result.bound <= values[0] + 1e-6):
                break
            count = len(patterns)
            paying = Duals(duals, limits.room, limits.enough)
            for group, (_, found) in enumerate(priced):
                threshold = -multipliers[len(sides) + group] * unit - 1e-7 * unit
                for pattern in found:
                    if paying.cost(pattern) < threshold and paying.allows(pattern) and self.keep(pattern):
                        enter(pattern)
            if len(patterns) == count:
                break
        self._basis = [each if each < 0 else names[each] for each in basis]

    def _new_master(
        self, residue: Residue, sides: list[tuple[int | None, int | None]]
    ) -> tuple[Master, list[object]]:
        """With the shared variables, and dear columns that make up for whatever the patterns cannot."""
        links = self.links
        ranges = [
            (-1e300 if low is None else float(low), 1e300 if high is None else float(high))
            for low, high in sides
        ]
        master = Master(links.store, [*ranges, *[(float(rows), float(rows)) for rows in residue.rows]])
        names: list[object] = []
        for place, (view, weights) in enumerate(links.shared):
            low, high = links.store.bounds(view)
            if place == 0 and links.objective is not None:
                master.add(list(weights.items()), links.span[0] - 1.0, links.span[1] + 1.0, -1.0)
            else:
                master.add(list(weights.items()), max(low, -1e12), min(high, 1e12), 0.0)
            names.append(("shared", place))
        penalty = 2.0 + links.span[1] - links.span[0]
        for row, pair in enumerate([*sides, *[(rows, None) for rows in residue.rows]]):
            for sign, side in zip((1, -1), pair, strict=True):
                if side is not None and not (row < len(sides) and sign < 0 and row in links.limiting):
                    master.add(
                        [(row, sign)],
                        0.0,
                        1.0 + abs(side) + (links.reaches[row] if row < len(sides) else 0),
                        penalty,
                    )
                    names.append((sign, row))
        return master, names
