"""Two ways to choose a pattern for every row. What they build is only a suggestion."""

from __future__ import annotations

from fzn_multiset.colgen.generation import Relaxed, Residue
from fzn_multiset.colgen.tables import TablePricer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_multiset.colgen.generation import Generation
    from fzn_multiset.colgen.linking import LinkingConstraints
    from fzn_multiset.colgen.pricing import Pattern
    from fzn_multiset.search.brancher import RandomGenerator

    # Patterns, each with how many rows take it. The steps yield wherever other kinds of search may take a
    # turn.
    Plan = list[tuple[Pattern, int]]
    Steps = Generator[None, None, Plan | None]

_WHOLE = 1e-5


def build_greedily(generation: Generation) -> Steps:
    """Takes the fullest pattern as often as the demand bears, and so on. It also gives the pool a start."""
    links = generation.links
    residue = Residue(links)
    sizes = [0.0] * len(links.sides)
    for pricer in [each for each in links.pricers if isinstance(each, TablePricer)]:
        for item in pricer.items:
            for link in pricer.features.get(pricer.feature_of(item), ()):
                # Large items go first, since small ones can fill what they leave.
                sizes[link] = max(sizes[link], max(1, pricer.weights_of(item)[0]) ** 1.02)
    demands = [
        link for link in (*links.covering, *links.limiting) if sizes[link] and (links.sides[link][0] or 0) > 0
    ]
    while left := _unmet(residue, demands):
        duals = residue.duals(
            links.integer_duals([-sizes[link] * (link in left) for link in range(len(sizes))])[0]
        )
        found = [
            each
            for group in links.pricers
            if residue.rows[group.number]
            for each in group.price(duals)[1][:1]
        ]
        best = min(filter(duals.allows, found), key=duals.cost, default=None)
        if best is None or duals.cost(best) >= 0:
            return None
        generation.keep(best)
        fitting = [
            left[link] // amount for link, amount in best.amounts.items() if link in left and amount > 0
        ]
        fitting += [
            duals.room[link] // amount
            for link, amount in best.amounts.items()
            if link in duals.room and amount > 0
        ]
        residue.choose(best, max(1, min([residue.rows[best.group], *fitting])))
        yield
    return (yield from _finish(generation, residue))


def _unmet(residue: Residue, demands: list[int]) -> dict[int, int]:
    sides = residue.sides()
    return {link: low for link in demands if (low := sides[link][0] or 0) > 0}


def _finish(generation: Generation, residue: Residue) -> Steps:
    """Gives the rows that are left their patterns, if the master can do that in whole numbers."""
    result = Relaxed()
    yield from generation.relax(residue, result)
    return _whole_plan(residue, result)


def _whole_plan(residue: Residue, result: Relaxed) -> Plan | None:
    if result.is_feasible and all(abs(uses - round(uses)) < _WHOLE for _, uses in result.uses):
        return [*residue.chosen, *[(pattern, round(uses)) for pattern, uses in result.uses if round(uses)]]
    return None


def dive(generation: Generation, rng: RandomGenerator, daring: int) -> Steps:
    """Fixes whole uses of patterns and solves again; where there are none, it rounds one up.

    A step that loses the hope of a better solution is taken back and barred, as often as `daring` allows.
    With daring, the choices are also partly random.
    """
    links = generation.links
    # Each step, with the master's solution that it was taken from.
    path: list[tuple[Plan, Relaxed]] = []
    barred: set[object] = set()
    retreats = 0
    is_by_runs = not daring or rng.below(4) == 0

    def choose(result: Relaxed, chance: RandomGenerator | None) -> Plan:
        return (_longest_run(links, result, chance, barred) if is_by_runs else []) or _next_step(
            result, chance, barred
        )

    while True:
        residue, result = Residue(links), Relaxed()
        for pattern, times in [each for step, _ in path for each in step]:
            residue.choose(pattern, times)
        yield from generation.relax(residue, result)
        step: Plan = []
        if result.is_feasible and result.bound is not None and result.bound >= links.wanted():
            if plan := _whole_plan(residue, result):
                return plan
            step = choose(result, rng if daring else None)
        while not step:
            if not path or retreats >= 4 * daring:
                return None
            retreats += 1
            del path[len(path) - rng.below(min(len(path), 1 + retreats // 3)) :]
            failed, result = path.pop()
            barred.update([pattern.key for pattern, _ in failed])
            step = choose(result, rng)
        path.append((step, result))


def _longest_run(
    links: LinkingConstraints, result: Relaxed, rng: RandomGenerator | None, barred: set[object]
) -> Plan:
    """The master blends run lengths freely, so this adds up its runs of the same counts into one row."""
    runs: dict[object, tuple[float, Pattern]] = {}
    for pattern, value in result.uses:
        pricer = links.pricers[pattern.group]
        if length := pricer.run_length(pattern):
            key = pattern.group, *[pattern.values.get(item, 0) for item in pricer.counts]
            runs[key] = runs.get(key, (0, pattern))[0] + length * value, pattern
    for total, pattern in sorted(
        runs.values(), key=lambda each: -each[0] * (1 + (rng.below(200) / 100 if rng else 0))
    ):
        length = max(1, int(total + (rng.below(100) / 100 if rng else 0.5)))
        chosen = links.pricers[pattern.group].with_run_length(pattern, length)
        if chosen is not None and chosen.key not in barred:
            return [(chosen, 1)]
    return []


def _next_step(result: Relaxed, rng: RandomGenerator | None, barred: set[object]) -> Plan:
    uses = [each for each in result.uses if not each[0].is_empty] or result.uses
    free = [each for each in uses if each[0].key not in barred]
    # A barred pattern may keep all its whole uses but the last. So may others, by chance.
    wholes = [
        (
            pattern,
            int(value + _WHOLE) - (pattern.key in barred or (rng is not None and rng.below(3) == 0)),
        )
        for pattern, value in uses
    ]
    if step := [each for each in wholes if each[1] > 0]:
        return step
    noisy = [
        (value * (1 + (rng.below(100) / 100 if rng else 0)), place) for place, (_, value) in enumerate(free)
    ]
    return [(free[max(noisy)[1]][0], 1)] if noisy else []
