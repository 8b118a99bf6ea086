"""Branch, cut and price under --proof: its optima against enumeration, and injected faults."""

import random
from collections import Counter
from itertools import count

import pytest

from fzn_multiset.certify.patterns import Master
from fzn_multiset.colgen import strategy
from fzn_multiset.colgen.branching import Brancher
from fzn_multiset.colgen.formulation.attainable import Attainable
from fzn_multiset.colgen.formulation.forms import FormBuilder
from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.reader import read_file, read_text
from tests.colgen import rows
from tests.conftest import MODELS
from tests.proof.support import certify, cutting_stock, mutated, prove, verdict_of
from tests.support import packing_models
from tests.support.harness import EFFORT
from tests.support.models import exact_solutions
from tests.support.runs import run_for
from tests.support.texts import flatzinc

ALONE = {"only": ("patterns",), "ticks": 20_000}
# Before those, one packing is read by its columns, and the others do not branch.
FIRST_SEEDS = {rows.weights_by_kind: 7, rows.classes: 32}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def _certified_alone(packing, path, seed):
    """The proof, in which no bound from patterns was left out."""
    session = prove(packing.model, path, seed=seed, **ALONE)
    verdict, best = verdict_of(packing.model, text := path.read_text()), min(packing.costs, default=None)
    assert verdict == ("UNSATISFIABLE" if best is None else "OPTIMAL_SOLUTION", best, best), seed
    assert "bounds from patterns" not in "".join(session.warnings), seed
    return text


@pytest.mark.parametrize("kind", rows.KINDS)
def test_trees_with_and_without_cuts(kind, path, monkeypatch):
    """It goes on until a proof has branched, which a bound that is not rounded soon forces."""
    first = FIRST_SEEDS.get(kind, 0)
    for seed in count(first):
        with monkeypatch.context() as patch:
            patch.setattr(strategy, "_ROUNDS_OF_CUTS", 5 * (seed % 3 == 0))
            if seed % 3:
                patch.setattr(Attainable, "at_most", lambda _, bound: bound)
            text = _certified_alone(rows.drawn(kind, seed), path, seed)
        if seed >= first + 2 * EFFORT and "\nforget c" in text:
            break
        assert seed < 100 * EFFORT


@pytest.mark.parametrize("sort", range(6))
def test_each_sort_of_branching(sort, path, monkeypatch):
    """Where that sort has no candidate, the whole pattern is the one that is left."""
    sorts, proved, leaf = Brancher._sorts, Counter(), Master._leaf
    monkeypatch.setattr(Brancher, "_sorts", lambda *args: list(sorts(*args))[::-1][sort : sort + 1])
    monkeypatch.setattr(strategy, "_ROUNDS_OF_CUTS", 0)
    monkeypatch.setattr(
        Master, "_leaf", lambda *args: proved.update([args[1].decision is not None]) or leaf(*args)
    )
    for seed in range(40):
        _certified_alone(rows.drawn(rows.kinds_of_bin, seed), path, seed)
        if proved[True] > 3 * EFFORT:
            break
    assert proved[True] > 1


@pytest.mark.parametrize(
    ("kind", "divisors"), [(rows.plain, {2}), (rows.setups, {2, 3, 4}), (rows.run_lengths, {2, 3, 4, 5, 6})]
)
def test_a_leaf_rests_on_cuts(kind, divisors, path, monkeypatch):
    cuts, row = [], Master._row
    monkeypatch.setattr(
        Master, "_row", lambda master, key: cuts.append(getattr(key, "meaning", None)) or row(master, key)
    )
    for seed in range(100):
        _certified_alone(rows.drawn(kind, seed), path, seed)
        if found := {each[0] for each in cuts if isinstance(each, tuple)}:
            break
    assert found & divisors


@pytest.mark.parametrize(
    ("model", "data", "optimum"),
    [
        ("packings/vans_hired_set.mzn", (), 7),
        ("packings/settings_rolls.mzn", [MODELS / "multiset/pattern_min/small.dzn"], 79),
    ],
)
def test_packings_as_users_word_them(model, data, optimum, flattened, path):
    assert certify(read_file(str(flattened(model, *data))), path, **ALONE).bound == optimum


@pytest.mark.parametrize(("kind", "seed"), [(rows.conflicts, 1), (rows.run_lengths, 1), (rows.plain, 3)])
def test_no_changed_proof_gives_a_false_bound(kind, seed, path, monkeypatch):
    monkeypatch.setattr(strategy, "_ROUNDS_OF_CUTS", 1)
    rng, packing = random.Random(seed), rows.drawn(kind, seed)
    honest, best = _certified_alone(packing, path, seed).splitlines(), min(packing.costs)
    # The same steps, but claiming that nothing is as good as the optimum.
    steps = [f"improve {best + 1}" if each == f"improve {best}" else each for each in honest[:-2]]
    lie = [*steps, f"conclude bound {best + 1}"]
    starts = [
        at for at, line in enumerate(honest) if line.startswith(("rows", "links", "count")) or " < " in line
    ]
    assert {honest[at].split()[0] for at in starts} >= {"rows", "links", "count"}
    for lines in (lie, *[mutated(rng, lie, starts) for _ in range(20 * EFFORT)]):
        with pytest.raises(InputError):
            verdict_of(packing.model, "\n".join(lines))
    rejected = 0
    for _ in range(20 * EFFORT):
        try:
            assert verdict_of(packing.model, "\n".join(mutated(rng, honest, starts))).bound == best
        except InputError:
            rejected += 1
    assert rejected > 8


@pytest.mark.parametrize("is_exact", [False, True])
def test_a_proof_does_not_hold_for_an_easier_packing(is_exact, path):
    sizes, demands = [41, 37, 29, 22], [5, 4, 6, 3]
    best = certify(cutting_stock(sizes, demands, 100, 12, is_exact=is_exact), path, **ALONE).bound
    steps = "".join(path.read_text().splitlines(keepends=True)[:-2]) + f"conclude bound {best}\n"
    for easier in ((sizes, demands, 130), (sizes, [5, 1, 6, 3], 100), ([41, 7, 29, 22], demands, 100)):
        model = cutting_stock(*easier, 12, is_exact=is_exact)
        assert run_for(model, 10_000).statistics()["objective"] < best
        with pytest.raises(InputError):
            verdict_of(model, steps)


def _runs_with_costs():
    """Three patterns with their run lengths. Each piece of a pattern has a cost, however long the run."""
    sizes, demands, variables, constraints = [1, 2, 3], [17, 23, 37], {}, []
    for row in range(3):
        xs = [f"x{row}{item}" for item in range(3)]
        variables |= {f"k{row}": "1..20", **dict.fromkeys(xs, "0..8"), **{f"p{x}": "0..160" for x in xs}}
        constraints += [f"int_times({x}, k{row}, p{x})" for x in xs]
        constraints.append(f"int_lin_eq({sizes}, [{', '.join(xs)}], 8)")
    for item, demand in enumerate(demands):
        constraints.append(f"int_lin_le([-1, -1, -1], [px0{item}, px1{item}, px2{item}], {-demand})")
    costs = {x: 1 + int(x[2]) if x[0] == "x" else 1 for x in variables if x[0] in "kx"}
    constraints.append(f"int_lin_eq({[*costs.values(), -1]}, [{', '.join(costs)}, cost], 0)")
    return read_text(flatzinc(variables | {"cost": "0..9999"}, constraints, "minimize cost"))


def test_the_fault_with_run_lengths_is_caught(path, monkeypatch):
    """A release priced a long run as so many runs of 1, the pieces' own costs included."""
    model, options = _runs_with_costs(), FormBuilder._options
    settings = {"free_search": True, "patterns": "on", "lp": "off"}
    best = certify(model, path, **settings).bound

    def scaled(builder, places):
        found, (hub,) = options(builder, places), builder._clusters.hub
        counts = [place for place in places if place not in builder._clusters.outcomes]
        for option in found:
            for link, weight in builder._features[counts[0]].items():
                added = weight * dict(option.values)[counts[0]] * (builder._row.ends(hub)[0] - 1)
                option.amounts[link] = option.amounts.get(link, 0) + added
        return found

    monkeypatch.setattr(FormBuilder, "_options", scaled)
    unproved = run_for(model, 20_000, **settings)
    assert unproved.status == "OPTIMAL_SOLUTION" and unproved.statistics()["objective"] > best
    # The logger prices too, so the false bound never reaches the engine, which goes on to the optimum.
    session = prove(model, path, **settings)
    assert "some bounds from patterns" in "".join(session.warnings)
    assert verdict_of(model, path.read_text()) == ("OPTIMAL_SOLUTION", best, best)
    # If the logger believes the solver, it is for the checker to object.
    monkeypatch.setattr(Master, "_confirm", lambda *_: None)
    assert prove(model, path, **settings).statistics()["objective"] > best
    with pytest.raises(InputError, match="without a contradiction"):
        verdict_of(model, path.read_text())


def test_a_bound_without_a_tree_behind_it_never_reaches_the_engine(path, monkeypatch):
    model = cutting_stock([41, 37, 29, 22], [5, 4, 6, 3], 100, 12, is_exact=False)
    honest, bound = certify(model, path, free_search=True, patterns="on"), strategy.BranchAndPrice.bound
    monkeypatch.setattr(
        strategy.BranchAndPrice, "bound", lambda search: min(bound(search), -honest.bound - 1)
    )
    assert certify(model, path, free_search=True, patterns="on") == honest


@pytest.mark.parametrize("kind", packing_models.KINDS)
def test_other_wordings_with_symmetry_and_all_subsolvers(kind, path):
    stated = 0
    for seed in range(10, 10 + 12 * EFFORT):
        model = kind(random.Random(seed))
        costs = [values[model.objective.index] for values in exact_solutions(model)]
        options = ALONE if seed % 2 else {"patterns": "on", "patience": 0.01}
        session, verdict = (
            prove(model, path, free_search=True, **options),
            verdict_of(model, path.read_text()),
        )
        assert "some bounds from patterns" not in "".join(session.warnings), seed
        assert verdict.bound == (min if model.goal == "minimize" else max)(costs, default=None), seed
        stated += "\nlinks " in path.read_text()
    assert stated


def test_branching_on_a_variable_that_the_rows_share(path, monkeypatch):
    """It trades 20 long pieces for 60 short ones. A quarter of the way would save five bars."""
    keys, refusal, bars = [], Master._refusal, range(24)
    monkeypatch.setattr(Master, "_refusal", lambda *args: keys.append(args[1]) or refusal(*args))
    variables = {f"{x}{bar}": "0..1" if x == "u" else "0..4" for bar in bars for x in "abcu"}
    constraints = [f"int_lin_le([70, 30, 4, -100], [a{bar}, b{bar}, c{bar}, u{bar}], 0)" for bar in bars]
    for x, weight, other, side in (
        ("a", 20, "s", 20),
        ("b", -60, "s", 0),
        ("c", 0, "s", 2),
        ("u", -1, "cost", 0),
    ):
        names = ", ".join([*[f"{x}{bar}" for bar in bars], other])
        constraints.append(f"int_lin_eq({[*[1] * 24, weight]}, [{names}], {side})")
    model = read_text(flatzinc(variables | {"s": "0..1", "cost": "0..24"}, constraints, "minimize cost"))
    assert certify(model, path, **ALONE) == ("OPTIMAL_SOLUTION", 20, 20)
    assert any(isinstance(key, int) for key in keys)


@pytest.mark.parametrize(("prices", "is_named"), [((10, 13), True), ((1, 2), False)])
def test_a_gap_in_sums_of_prices_is_named_where_a_bound_falls_in_one(prices, is_named, path):
    """Each bar is short or long, and holds two or three pieces. Seven pieces are wanted."""
    lines = [f"var 0..3: x{bar}; var 0..1: s{bar}; var 0..1: l{bar};" for bar in range(4)]
    lines.append("var 0..99: cost :: is_defined_var;")
    for bar in range(4):
        lines.append(f"constraint int_lin_le([1, -2, -3], [x{bar}, s{bar}, l{bar}], 0);")
        lines.append(f"constraint int_lin_le([1, 1], [s{bar}, l{bar}], 1);")
    lines.append("constraint int_lin_le([-1, -1, -1, -1], [x0, x1, x2, x3], -7);")
    kinds = ",".join(f"s{bar},l{bar}" for bar in range(4))
    lines.append(f"constraint int_lin_eq({[*prices * 4, -1]}, [{kinds},cost], 0) :: defines_var(cost);")
    session = prove(read_text("\n".join([*lines, "solve minimize cost;"])), path, **ALONE)
    assert session.statistics()["patterns"] > 0
    assert ("gaps in sums of prices" in "".join(session.warnings)) == is_named
