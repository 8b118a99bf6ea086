"""Random optimisation models of the shapes that the linear relaxation reads, small enough to enumerate."""

from itertools import product
from operator import mul

from fzn_multiset.model.variables import Annotation
from tests.support.models import Matrix

MAGNITUDES = (5, 30, 10**4, 10**9, 10**15)


class Linear(Matrix):
    """Its limits are drawn from the values that the sums take, so that most rows bite and few fail."""

    def __init__(self, rng, largest):
        super().__init__(rng, plain=False)
        self.largest = largest

    def decisions(self, budget=2500):
        found = []
        while budget >= 2:
            size = min(budget, self.rng.choice((2, 2, 2, 3, 4, 7)))
            low = self.rng.choice((0, 0, 0, 1, -2))
            found.append(self.new(low, low + size - 1, False))
            budget //= size
        return found

    def weights(self, count, signs=(1, 1, 1, -1)):
        scale = self.rng.choice((self.largest, self.largest, 9))
        return tuple(self.rng.choice(signs) * self.rng.randint(1, scale) for _ in range(count))

    def some_value(self, weights, xs):
        return sum(
            map(mul, weights, [self.rng.choice(list(x.domain)) if x.domain.size < 99 else 0 for x in xs])
        )

    def row(self, xs):
        rng = self.rng
        xs = tuple(rng.sample(xs, rng.randint(min(2, len(xs)), len(xs))))
        weights = self.weights(len(xs), rng.choice(((1,), (-1,), (1, -1))))
        limit = max(self.some_value(weights, xs) for _ in range(2))
        self.post("int_lin_eq" if rng.random() < 0.08 else "int_lin_le", weights, xs, limit)

    def test_of(self, x):
        self.post("int_lt_reif", self.rng.choice(list(x.domain)), x, truth := self.new(0, 1, kind="bool"))
        self.post("bool2int", truth, number := self.new(0, 1))
        return number

    def function_of(self, x, y):
        self.post(self.rng.choice(("int_min", "int_max", "int_times")), x, y, result := self.new(-49, 49))
        return result

    def optimise(self, xs, shown):
        weights = self.weights(len(xs))
        reach = sum(
            abs(weight) * max(map(abs, x.domain.ranges[0])) for weight, x in zip(weights, xs, strict=True)
        )
        objective = self.total(xs, -reach, reach, weights)
        search = Annotation(
            "int_search", (tuple(shown), Annotation("input_order"), Annotation("indomain_min"))
        )
        goal = self.rng.choice(("maximize", "minimize"))
        return self.draw.model(
            self.constraints, goal, objective, (search,) * (self.rng.random() < 0.3), shown
        )


def linear_model(rng, largest):
    model = Linear(rng, largest)
    xs = model.decisions()
    derived = [model.test_of(rng.choice(xs)) for _ in range(rng.choice((0, 0, 2, 4)))]
    derived += [model.function_of(*rng.choices(xs, k=2)) for _ in range(rng.choice((0, 0, 1, 2)))]
    for _ in range(rng.randint(2, 5)):
        model.row(xs + derived)
    return model.optimise(xs + derived, xs)


def multiset_model(rng, largest):
    model = Linear(rng, largest)
    height, width, high = rng.choice(((1, 5, 3), (2, 3, 2), (2, 5, 1), (3, 2, 2), (2, 2, 5)))
    rows = list(model.add_rows(height, width, high))
    if height > 1:
        rows += [
            model.operation(name, *rows[:2], 2 * high)
            for name in ("union", "intersect", "plus")
            if rng.random() < 0.5
        ]
    measures = [model.variety(row, 0, rng.randint(width // 2 + 1, width)) for row in rows]
    measures += [model.card(row, rng.randint(0, 2), 2 * width * high) for row in rows]
    weights = model.weights(width, (1,))
    for row in rows:
        most = 2 * high * sum(weights)
        model.post("fzn_mset_weight", row, weights, model.new(0, rng.randint(most // 4, most)))
    if rng.random() < 0.4:
        costs = model.weights(width)
        reach = sum(map(abs, costs))
        measures += [model.weighted_variety(row, costs, -reach, reach) for row in rows]
    cells = [count for row in rows for count in row]
    for _ in range(rng.randint(1, 3)):
        model.row(cells + measures)
    return model.optimise(rng.sample(cells + measures, min(8, len(cells))), sum(model.rows, ()))


def routing_model(rng, largest):
    """A tour, a subtour or an assignment, with costs by look-up."""
    model = Linear(rng, largest)
    size = rng.choice((4, 5))
    xs = [model.new(1, size, False) for _ in range(size)]
    name = rng.choice(("fzn_circuit_from", "fzn_subcircuit_from", "fzn_all_different_int"))
    model.post(name, tuple(xs), *[1] * name.endswith("from"))
    costs = []
    for x, _ in product(xs, range(rng.choice((1, 1, 2)))):
        model.post("array_int_element", x, tuple(rng.randint(0, 20) for _ in xs), cost := model.new(0, 20))
        costs.append(cost)
    model.post("array_var_int_element", xs[0], tuple(costs[-size:]), chosen := model.new(0, 20))
    for _ in range(rng.randint(0, 2)):
        model.row([*xs, *costs, chosen])
    return model.optimise([*costs, chosen, *rng.sample(xs, rng.randint(0, size))], xs)


def fixed_charges(rng, largest):
    """Two bins with a charge for use, which the model says by a test of their cardinality; and least runs."""
    model = Linear(rng, largest)
    rows, weights = model.add_rows(2, 2, rng.choice((4, 6))), model.weights(2, (1,))
    tests = []
    for row in rows:
        tests += model.presences([model.card(row, 0, 12)])
        sign = rng.choice((1, -1))
        copy = model.total(row[:1], -18, 18, [sign * rng.randint(1, 3)])
        model.post("int_lin_le", (weights[1], sign * weights[0]), (row[1], copy), 5 * max(weights))
        few, many = model.new(0, 1, kind="bool"), model.new(0, 1, kind="bool")
        model.post("int_lt_reif", row[1], rng.randint(1, 2), few)
        model.post("int_lt_reif", rng.randint(0, 3), row[1], many)
        model.post("bool_clause", (few, many), ())
    for column in zip(*rows, strict=True):
        model.total(column, rng.randint(1, 3), rng.randint(3, 9))
    costs = model.weights(6, (1,))
    objective = model.total([*tests, *rows[0], *rows[1]], 0, 6 * sum(costs), costs)
    return model.draw.model(model.constraints, "minimize", objective, (), sum(rows, ()))


def products_of_sums(rng, largest):
    """Sums of either sign that move in strides, and the best product of two."""
    model = Linear(rng, largest)
    xs, sums = model.decisions(budget=250), []
    for _ in range(2):
        stride = rng.choice((1, 2, 6))
        weights = [stride * weight for weight in model.weights(len(xs))]
        reach = 9 * sum(map(abs, weights))
        offset = rng.randint(-reach, reach) // 3
        sums.append(model.total([*xs, 1], -2 * reach, 2 * reach, [*weights, offset]))
    model.post("int_times", *sums, product := model.new(-(2**60), 2**60))
    model.row(xs)
    return model.draw.model(model.constraints, rng.choice(("maximize", "minimize")), product, (), xs)


def bilinear(rng, largest):
    """Products and squares of a few numbers of either sign, some of them through an alias."""
    model = Linear(rng, largest)
    xs = [model.new(low := rng.choice((0, 1, -4)), low + 9, False) for _ in range(3)]
    factors = [*xs, model.total([xs[0], 1], -99, 99, [rng.choice((-2, 3)), rng.randint(-5, 5)])]
    products = []
    for _ in range(4):
        model.post("int_times", rng.choice(factors), rng.choice(factors), result := model.new(-2000, 2000))
        products.append(result)
    model.row(xs)
    return model.optimise([*xs, *products], xs)


def deviations(rng, largest):
    """Costs that are functions of one load, through a chain of constraints. Some loads move in strides."""
    model = Linear(rng, largest)
    xs, costs = model.decisions(budget=400), []
    for _ in range(3):
        stride = rng.choice((1, 3, 6))
        load = model.total(xs, -300, 300, [stride * rng.randint(0, 2) for _ in xs])
        over, under = [model.total([load, 1], -400, 400, [s, -s * rng.randint(3, 20)]) for s in (1, -1)]
        model.post("int_max", over, under, gap := model.new(-400, 400))
        if rng.random() < 0.7:
            model.post("int_times", gap, gap, cost := model.new(0, 160_000))
        else:
            divisor = model.total([gap, 1], 1, 500, [1, 9])
            model.post("int_div", 500, divisor, cost := model.new(0, 500))
        costs.append(cost)
    model.row(xs)
    return model.optimise([*xs, *costs], xs)


KINDS = (linear_model, multiset_model, routing_model)


def weighted_rows(rng, largest):
    """Rows of one weight that add up, with or without factors, to a multiset that holds a variable demand."""
    model = Linear(rng, largest)
    rows = model.add_rows(2, 2, 2)
    weights = model.weights(2, rng.choice(((1,), (1,), (1, -1))))
    reach = 9 * sum(map(abs, weights))
    demand = tuple(model.new(rng.randint(0, 1), 2, False) for _ in weights)
    total = tuple(model.new(0, 9) for _ in weights)
    if rng.random() < 0.5:
        model.post(
            "fzn_mset_combine", sum(rows, ()), tuple(model.new(low, low + 1, False) for low in (0, 1)), total
        )
    else:
        model.post("fzn_mset_plus", *rows, total)
    model.post("fzn_mset_subset", demand, total)
    totals = []
    for x in (*rows, demand):
        totals.append(model.new(-reach, rng.choice((reach, reach // 9))))
        model.post(
            "fzn_mset_weight", *((x, weights) if rng.random() < 0.5 else (x[::-1], weights[::-1])), totals[-1]
        )
    return model.optimise([*rows[0], *demand], [x for x in model.draw.variables if not x.defined])


def covering_model(rng, largest):
    """Many short demands on small terms, which make many cores."""
    model = Linear(rng, largest)
    xs = [model.new(0, high, False) for high in rng.choice(([1] * 11, [2] * 3 + [1] * 6, [4, 4] + [1] * 6))]
    for _ in range(2 * len(xs)):
        some = tuple(rng.sample(xs, rng.choice((2, 2, 3, 4))))
        model.post("int_lin_le", (-1,) * len(some), some, -rng.randint(1, max(1, len(some) - 2)))
    weights = model.weights(len(xs), (1,))
    return model.draw.model(model.constraints, "minimize", model.total(xs, 0, 4 * sum(weights), weights))
