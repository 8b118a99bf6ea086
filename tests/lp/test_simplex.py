"""The simplex's optimum against that of HiGHS. A fault in it costs no answer, so no other test would tell."""

import random

import highspy
import pytest

from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.lp.lineariser import Lineariser
from fzn_multiset.lp.root import Root
from tests.support.harness import EFFORT, load, solver_for
from tests.support.texts import flatzinc


def packing(rng, size, row_size, largest):
    """Gives the text and the optimum of its relaxation. Rounding can tighten no row and no bound."""
    names = [f"x{column}" for column in range(size)]
    worths = [1, *(rng.randint(1, largest) for _ in names[1:])]
    peer = highspy.Highs()
    peer.setOptionValue("output_flag", False)
    for worth in worths:
        peer.addCol(-worth, 0, 3, 0, [], [])
    rows = [f"int_lin_eq({[*worths, -1]},[{','.join(names)},z],0)"]
    for _ in range(size):
        columns = rng.sample(range(size), row_size)
        weights = [1, *(rng.randint(1, largest) for _ in columns[1:])]
        limit = 3 * largest + rng.randint(0, largest)
        # A repeated row makes some bases singular.
        for extra in range(rng.choice((1, 1, 2))):
            more = [rng.choice([each for each in range(size) if each not in columns])] * extra
            terms = ",".join(names[each] for each in columns + more)
            rows.append(f"int_lin_le({weights + [1] * extra},[{terms}],{limit})")
            peer.addRow(0, limit, row_size + extra, columns + more, weights + [1] * extra)
    peer.run()
    variables = dict.fromkeys(names, "0..3") | {"z": f"0..{3 * sum(worths)}"}
    return flatzinc(variables, rows, "maximize z"), -peer.getObjectiveValue()


@pytest.mark.parametrize(("size", "row_size", "largest"), [(30, 25, 90), (200, 4, 1), (300, 8, 1000)])
def test_it_reaches_the_optimum_from_any_basis(size, row_size, largest):
    for seed in range(2 * EFFORT):
        rng = random.Random(seed)
        text, optimum = packing(rng, size, row_size, largest)
        shared = solver_for(load(read_text(text)), patience=1000).shared
        assert shared.reach_root()
        lineariser = Lineariser(shared.problem)
        root = Root(shared, lineariser.pool(), lineariser, [])
        programme, simplex = root.programme, root.programme.simplex
        for _ in range(3):
            before = simplex.iterations
            list(root.solve())
            assert root.bound == pytest.approx(optimum, rel=1e-4) and simplex.iterations > before
            programme.adopt_basis(rng.sample(range(size + simplex.row_count), simplex.row_count))
            programme.remember_basis()


def test_a_stronger_disturbance_leaves_it_near_the_optimum():
    text, optimum = packing(random.Random(1), 200, 4, 1)
    shared = solver_for(load(read_text(text)), patience=1000).shared
    assert shared.reach_root()
    lineariser = Lineariser(shared.problem)
    root = Root(shared, lineariser.pool(), lineariser, [])
    for _ in range(5):
        root.programme.disturb_more()
        list(root.solve())
        assert root.bound == pytest.approx(optimum, rel=1e-2)
        assert shared.store.bounds(shared.problem.objective)[1] >= int(optimum - 1e-6)
