"""The example models reach optima that were found without a solver."""

import csv
import math
import re
from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement, compress, product
from operator import mul, sub
from pathlib import Path

import pytest

INSTANCES = Path(__file__).parents[2] / "instances"


def benchmark_rows(name):
    with (INSTANCES / "benchmark" / name).open() as file:
        return list(csv.DictReader(file))


def solve(run, model, *data):
    """The lines of the optimal solution, and the objective that ends them."""
    done = run(INSTANCES / model, *data)
    *lines, last, separator, status = done.stdout.splitlines()
    assert (separator, status, done.stderr) == ("----------", "==========", "")
    return lines, int(last.split(" = ")[1])


def multiset(line):
    return Counter(re.search(r"\{\{(.*)\}\}", line)[1].split(", "))


def numbers(path, name):
    return [int(n) for n in re.findall(r"\d+", re.search(rf"^{name} = (.*);", path.read_text(), re.M)[1])]


QUICK_STEINER = [row for row in benchmark_rows("steiner_paper.csv") if row["b"] == "3" and row["v"] == "5"]


@pytest.mark.parametrize("row", QUICK_STEINER, ids=lambda row: "-".join(list(row.values())[:5]))
def test_extended_steiner(each_solver, row):
    t, k, _, b, min_variety, optimum = map(int, list(row.values())[:6])
    data = ";".join(f"{name}={row[name]}" for name in ("t", "k", "v", "b", "min_variety"))
    lines, objective = solve(each_solver, "extended_steiner.mzn", "-D", data)
    blocks = [multiset(line) for line in lines]
    assert objective == optimum == sum(map(len, blocks))
    assert [block.total() for block in blocks] == [k] * b
    assert min(map(len, blocks)) >= min_variety
    assert all((x & y).total() < t for x, y in combinations(blocks, 2))


@pytest.mark.parametrize(
    ("solver", "templates", "max_variety", "optimum"),
    [
        ("gecode", 1, 7, 550),
        ("minizinc", 1, 7, 550),
        ("minizinc", 2, 7, 418),
        ("minizinc", 2, 4, 434),
        ("minizinc", 3, 7, 408),
    ],
)
def test_template_design(request, solver, templates, max_variety, optimum):
    order = INSTANCES / "benchmark" / "catfood.dzn"
    data = f"templates={templates}; max_variety={max_variety}"
    lines, objective = solve(request.getfixturevalue(solver), "template_design.mzn", order, "-D", data)
    plan = [(int(line.split()[0]), multiset(line)) for line in lines]
    assert objective == optimum == sum(pressings for pressings, _ in plan)
    assert all(layout.total() == 9 and len(layout) <= max_variety for _, layout in plan)
    for design, demand in enumerate(numbers(order, "demand"), 1):
        assert sum(pressings * layout[str(design)] for pressings, layout in plan) >= demand


def fits_a_bin(glass, plastic, steel, wood, copper):
    size = glass + plastic + steel + wood + copper
    red = size <= 3 and not plastic and not steel and wood <= 1
    blue = size <= 1 and not wood and not plastic
    green = size <= 4 and not steel and not glass and wood <= 2
    return (red or blue or green) and (plastic or not wood) and not (copper and (glass or plastic))


@pytest.mark.parametrize("name", ["vellino_small.dzn", "vellino_medium.dzn"])
def test_vellino(each_solver, name):
    bins = [counts for counts in product(range(5), repeat=5) if any(counts) and fits_a_bin(*counts)]

    @cache
    def fewest(demand):
        if min(demand) < 0:
            return math.inf
        return 1 + min(fewest(tuple(map(sub, demand, counts))) for counts in bins) if any(demand) else 0

    data = INSTANCES / "data" / name
    lines, objective = solve(each_solver, "vellino.mzn", data)
    assert objective == len(lines) == fewest(tuple(numbers(data, "demand")))


def test_cutting_stock(each_solver):
    data = INSTANCES / "data" / "cutting_stock_paper_mill.dzn"
    width, demand = numbers(data, "width"), numbers(data, "demand")
    [roll], [patterns], [max_widths] = (numbers(data, n) for n in ("roll_width", "patterns", "max_widths"))
    cuts = [
        cut
        for cut in product(*(range(roll // w + 1) for w in width))
        if sum(map(mul, cut, width)) <= roll and sum(map(bool, cut)) <= max_widths
    ]
    maximal = [x for x in cuts if not any(x != y and min(map(sub, y, x)) >= 0 for y in cuts)]
    plans = [list(zip(*plan, strict=True)) for plan in combinations_with_replacement(maximal, patterns)]
    plans = [columns for columns in plans if all(map(any, columns))]

    def suffices(total):
        return any(
            all(sum(map(mul, column, rolls)) >= d for column, d in zip(columns, demand, strict=True))
            for rolls in product(range(total + 1), repeat=patterns)
            if sum(rolls) == total
            for columns in plans
        )

    _, objective = solve(each_solver, "cutting_stock.mzn", data)
    assert suffices(objective)
    assert not suffices(objective - 1)


def test_class_packing(each_solver):
    data = INSTANCES / "data" / "class_packing_parcels.dzn"
    weight, demand = numbers(data, "weight"), numbers(data, "demand")
    [payload], [max_districts] = numbers(data, "payload"), numbers(data, "max_districts")
    parcels, district = (
        re.search(rf"^{name} = .(.*).;", data.read_text(), re.M)[1].split(", ")
        for name in ("Parcel", "district")
    )
    loads = [
        load
        for load in product(*(range(count + 1) for count in demand))
        if 0 < sum(map(mul, load, weight)) <= payload and len(set(compress(district, load))) <= max_districts
    ]

    @cache
    def fewest(left):
        if min(left) < 0:
            return math.inf
        return 1 + min(fewest(tuple(map(sub, left, load))) for load in loads) if any(left) else 0

    lines, objective = solve(each_solver, "class_packing.mzn", data)
    plan = [tuple(multiset(line)[parcel] for parcel in parcels) for line in lines]
    assert objective == len(plan) == fewest(tuple(demand)) == 4
    assert set(plan) <= set(loads)
    assert list(map(sum, zip(*plan, strict=True))) == demand
    assert sum(map(mul, demand, weight)) <= (objective - 1) * payload, "weight alone should allow fewer"


def test_coin_change(each_solver):
    data = INSTANCES / "data" / "coin_change_euro.dzn"
    value, till = numbers(data, "value"), numbers(data, "till")
    [amount], [denominations] = numbers(data, "amount"), numbers(data, "max_denominations")
    fewest = min(
        sum(counts)
        for chosen in combinations(range(len(value)), denominations)
        for counts in product(*(range(till[coin] + 1) for coin in chosen))
        if sum(count * value[coin] for count, coin in zip(counts, chosen, strict=True)) == amount
    )
    [line], objective = solve(each_solver, "coin_change.mzn", data)
    assert objective == fewest == multiset(line).total()
