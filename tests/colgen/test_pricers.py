"""Every pricer against enumeration of a row's patterns, at random duals, on each of its code paths."""

import random
from collections import Counter

import pytest

from fzn_multiset.colgen.detection.packing import NoPacking, find_packing
from fzn_multiset.colgen.generation import Residue
from fzn_multiset.colgen.linking import LinkingConstraints
from fzn_multiset.colgen.subproblem_solver import SubproblemSolver
from fzn_multiset.colgen.tables import TablePricer
from fzn_multiset.flatzinc.reader import read_text
from tests.colgen import rows
from tests.support.harness import EFFORT, load, solver_for

# For each kind of row: how many are drawn, and the paths that they must take.
KINDS = {
    rows.bins: (
        40,
        {"exact", "one measure", "two measures", "variety", "handed to the engine", "overfilled"},
    ),
    rows.loads: (24, {"exact", "gaps", "variety", "handed to the engine", "listed"}),
    rows.heavy_bins: (8, {"engine", "exact", "listed", "overfilled"}),
    rows.single_items: (6, {"merged", "exact"}),
    rows.short_runs: (40, {"exact", "run lengths", "shared length", "handed to the engine", "overfilled"}),
    rows.long_runs: (12, {"shared table", "shared table, unscaled costs"}),
    rows.tightly_capped_runs: (2, {"loosest bounds"}),
}


def links_of(text):
    """Nothing if the model fails at once, or is not seen as the packing that was meant."""
    loaded = load(read_text(text), reasoning="variety")
    context, store = loaded.context, loaded.problem.store
    if not store.propagate():
        return None, None
    try:
        packing = find_packing(context.model, len(loaded.model.variables), lambda: None)
    except NoPacking:
        return None, None
    variables = context.model.variables
    if len(packing.groups) > 1:
        return None, None
    if any(variables[x].name.endswith("_1") for x in packing.groups[0].rows[0]):
        return None, None
    links = LinkingConstraints(
        packing,
        SubproblemSolver(solver_for(loaded).shared),
        context,
        lambda number: context.view(variables[number]),
        loaded.problem.objective,
    )
    return links, variables


def patterns_of(row, links, variables):
    """What each pattern adds to the links, by the packing as it was found."""
    (group,) = links.packing.groups
    merged = {other: link for link, others in links.merged.items() for other in others}
    features = [
        (variables[group.rows[0][place]].name.replace("_0", "@").removeprefix("b"), weights)
        for place, weights in group.features.items()
    ]
    shared = {variables[x].name: links.ends(links.view_of(x)) for x in group.shared.values()}
    found = {}
    for values in row.patterns():
        if all(low <= values[name] <= high for name, (low, high) in shared.items()):
            amounts = Counter()
            for name, weights in features:
                for link, weight in weights.items():
                    amounts[merged.get(link, link)] += weight * values[name]
            found[_key(amounts)] = amounts
    return found


def _key(amounts):
    return frozenset([each for each in amounts.items() if each[1]])


def random_duals(links, rng):
    """As a dive sees them: some of each side is taken, and sometimes more than all of it."""
    residue = Residue(links)
    for link in (*links.limiting, *links.covering) if rng.random() < 0.6 else ():
        side = links.sides[link][link in links.limiting]
        residue.added[link] = rng.choice((0, rng.randint(0, abs(side)), side + (rng.random() < 0.3)))
    duals = [rng.choice((0, 1, -1, -1)) * rng.random() * 10 ** rng.randint(-1, 1) for _ in links.sides]
    return residue.duals(links.integer_duals(duals)[0])


def cost_at(duals, amounts):
    return sum(duals.of[link] * min(x, duals.enough.get(link, x)) for link, x in amounts.items())


def paths_of(pricer):
    if not isinstance(pricer, TablePricer):
        return {"engine"}
    measured, scaled = pricer._measured, pricer._measured.scaled
    is_shared = len({factor for factor, _ in pricer._families}) > 150
    paths = {
        "one measure": len(pricer._dimensions) == 1,
        "two measures": len(pricer._dimensions) == 2,
        "gaps": any(len(ranges) > 1 for mode in pricer._modes for ranges in mode.ranges),
        "variety": pricer._kinds,
        "merged": any(len(each) > 1 for each in pricer.members.values()),
        "handed to the engine": not pricer.is_exact,
        "run lengths": scaled,
        "shared length": scaled and measured.factor in pricer.group.shared,
        "shared table": is_shared,
        "shared table, unscaled costs": is_shared and not pricer.features.keys().isdisjoint(scaled),
        "loosest bounds": len({pricer._bounds_in(mode) for mode in pricer._modes}) > 12,
    }
    return {name for name, is_taken in paths.items() if is_taken}


def check_pricing(pricer, duals, patterns):
    """Gives the paths that it took, and the cost of each pattern that fits."""
    costs = {
        key: cost_at(duals, amounts)
        for key, amounts in patterns.items()
        if all(amounts[link] <= room for link, room in duals.room.items())
    }
    by_table = isinstance(pricer, TablePricer) and (pricer.is_exact or "merged" in paths_of(pricer))
    pricer._made = 0  # so that no pattern goes unchecked
    least, found = pricer.price(duals)
    if costs:
        assert least is not None and least <= min(costs.values())
    for pattern in found:
        assert _key(pattern.amounts) in patterns
        if length := pricer.run_length(pattern):
            assert pricer.run_length(pricer.with_run_length(pattern, length)) == length
    paths = paths_of(pricer)
    # A shared table leaves out the caps on amounts, and the engine those on covering ones.
    if pricer.is_exact and "shared table" not in paths if by_table else not duals.enough:
        assert least == min(costs.values(), default=None) == min(map(duals.cost, found), default=None)
        paths.add("exact")
    if min(duals.room.values(), default=0) < 0:
        assert (least, found) == (None, [])
        paths.add("overfilled")
    return paths, costs


@pytest.mark.parametrize("kind", KINDS)
def test_no_pattern_costs_less_than_the_bound(kind):
    count, expected = KINDS[kind]
    taken = set()
    for seed in range(count * EFFORT):
        rng = random.Random(seed)
        drawn = rows.Drawn(rng, kind)
        links, variables = links_of(drawn.text)
        if links is None:
            continue
        (pricer,) = links.pricers
        patterns = patterns_of(drawn.row, links, variables)
        for _ in range(8 if len(patterns) < 10_000 else 3):
            duals = random_duals(links, rng)
            paths, costs = check_pricing(pricer, duals, patterns)
            taken |= paths
        if 0 < len(costs) < 500 and not links.merged:
            limit = rng.choice(sorted(costs.values()))
            listed = {_key(each.amounts) for each in pricer.cheap_patterns(duals, limit, 10**5, 10**9)}
            assert {key for key, cost in costs.items() if cost <= limit} <= listed <= costs.keys()
            taken.add("listed")
    assert not expected - taken
