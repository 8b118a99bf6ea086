"""Random models with enough structure for learning, recognition and symmetry to matter."""

from itertools import combinations
from operator import mul

from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.meanings import all_meanings, lookup
from fzn_multiset.flatzinc.model import Constraint
from fzn_multiset.model.variables import Annotation, IntSet, Variable, split_rows, variables_in
from fzn_multiset.search.labelling import VALUE_CHOICES, VARIABLE_CHOICES
from tests.support.generators import Draw
from tests.support.harness import candidates

INTEGER_MEANINGS = [each for each in all_meanings() if not any("set" in word for word in each.signature)]


def mixed_model(rng, goal):
    """Any predicates over a few shared variables, each constraint chosen to leave some solutions."""
    draw = Draw(rng, low=rng.choice((-2, 0, 0)), high=3, budget=2500)
    while draw.budget > 3:
        draw.operand(rng.choice(("int", "int", "bool")))
    draw.budget, draw.reuse = 0, 0.85
    solutions = exact_solutions(draw.model([]))
    constraints = []
    for _ in range(25):
        constraint = draw.constraint(rng.choice(INTEGER_MEANINGS))
        kept = [values for values in solutions if _holds(constraint, values)]
        if len(kept) * 4 >= len(solutions) > len(kept):
            constraints.append(constraint)
            solutions = kept
    searched = tuple(rng.sample(draw.variables, rng.randrange(len(draw.variables))))
    choices = [Annotation(rng.choice(list(table))) for table in (VARIABLE_CHOICES, VALUE_CHOICES)]
    annotations = (Annotation("int_search", (searched, *choices, Annotation("complete"))),) * rng.randrange(2)
    if rng.random() < 0.3:
        annotations += (Annotation("restart_luby", (1,)),)
    objective = (
        None if goal == "satisfy" else rng.choice([x for x in draw.variables if x.kind == "int"] or [0])
    )
    shown = rng.sample(draw.variables, rng.randint(0, len(draw.variables)))
    return draw.model(constraints, goal, objective, annotations, shown), solutions


class Matrix:
    """A model on rows of counts: with multiset predicates or, if `plain`, as MiniZinc flattens sums."""

    def __init__(self, rng, plain):
        self.rng, self.plain = rng, plain
        self.draw = Draw(rng)
        self.constraints = []
        self.rows = []

    def new(self, low, high, defined=True, kind="int"):
        index = len(self.draw.variables)
        domain = IntSet.interval(low, high) if kind == "int" else None
        self.draw.variables.append(Variable(index, f"x{index}", kind, domain, None, defined, defined))
        return self.draw.variables[-1]

    def add_rows(self, height, width, high):
        self.high = high
        self.rows = [tuple(self.new(0, high, False) for _ in range(width)) for _ in range(height)]
        return self.rows

    def post(self, name, *args):
        self.constraints.append(Constraint(name, args))

    def total(self, xs, low, high, weights=None):
        result = self.new(low, high)
        self.post("int_lin_eq", (*(weights or [1] * len(xs)), -1), (*xs, result), 0)
        return result

    def card(self, row, low, high):
        if self.plain:
            return self.total(row, low, high)
        self.post("fzn_mset_card", row, result := self.new(low, high))
        return result

    def variety(self, row, low, high):
        if not self.plain:
            self.post("fzn_mset_variety", row, result := self.new(low, high))
            return result
        return self.total(self.presences(row), low, high)

    def weighted_variety(self, row, weights, low, high):
        if self.plain:
            return self.total(self.presences(row), low, high, weights)
        self.post("fzn_mset_weighted_variety", row, tuple(weights), result := self.new(low, high))
        return result

    def presences(self, row):
        present = []
        for count in row:
            self.post("int_lt_reif", 0, count, truth := self.new(0, 1, kind="bool"))
            present.append(self.new(0, 1))
            self.post("bool2int", truth, present[-1])
        return present

    def operation(self, name, x, y, high):
        z = tuple(self.new(0, high) for _ in x)
        if not self.plain:
            self.post(f"fzn_mset_{name}", x, y, z)
        for a, b, c in zip(x, y, z, strict=True) if self.plain else ():
            self.post({"intersect": "int_min", "union": "int_max", "plus": "int_plus"}[name], a, b, c)
        return z

    def cover(self, factors, demand):
        if not self.plain:
            z = tuple(self.new(each, 99) for each in demand)
            self.post("fzn_mset_combine", sum(self.rows, ()), factors, z)
        for element, each in enumerate(demand) if self.plain else ():
            products = tuple(self.new(0, 99) for _ in factors)
            for row, factor, result in zip(self.rows, factors, products, strict=True):
                self.post("int_times", row[element], factor, result)
            self.post("int_lin_le", (-1,) * len(products), products, -each)

    def spoil(self):
        """One constraint that breaks some of the symmetry, by hand or by accident."""
        rng = self.rng
        x, y = rng.sample(self.rows, 2)
        a, b = rng.sample(sum(self.rows, ()), 2)
        name, *args = rng.choice(
            [
                ("int_lt", a, b),
                ("int_le", x[0], y[0]),
                ("int_le", x[0], x[1]),
                ("int_ne", a, self.high),
                ("int_eq", a, 0),
                ("int_eq", a, b),
                ("int_lin_le", (1,) * len(x), x, 1),
                ("fzn_mset_less", x, y),
                ("fzn_mset_subset", x, y),
                ("fzn_mset_disjoint", x, y[::-1]),
                ("int_lin_eq", (1, -1), (a, b), -1),
            ]
        )
        self.post(name, *args)


def matrix_model(rng, plain):
    matrix = Matrix(rng, plain)
    height, width, high = rng.choice(
        ((2, 3, 2), (3, 2, 2), (3, 3, 1), (2, 4, 1), (4, 2, 1), (2, 2, 3), (3, 3, 1))
    )
    rows = matrix.add_rows(height, width, high)
    least, most = sorted((rng.randint(0, 3), rng.randint(2, width * high)))
    kinds = rng.randint(0, 1), rng.randint(max(1, width - 1), width)
    gains = [
        measure(row, *bounds)
        for row in rows
        for measure, bounds in ((matrix.card, (least, most)), (matrix.variety, kinds))
    ]
    weights = [rng.randint(-1, 2), rng.randint(-1, 3)] * len(rows)
    if rng.random() < 0.7:
        name = rng.choice(("intersect", "intersect", "intersect", "union", "plus"))
        limit = rng.randint(0, 2) if name == "intersect" else rng.randint(most, 2 * most)
        cap = rng.choice((1, 2 * high, 2 * high))
        for x, y in combinations(rows, 2):
            if rng.random() < 0.95:
                matrix.card(matrix.operation(name, x, y, cap), int(rng.random() < 0.1), limit)
    else:
        factors = tuple(matrix.new(rng.randint(0, 1) if len(rows) == 2 else 1, 2, False) for _ in rows)
        matrix.cover(factors, [rng.choice((1, 2, 2)) for _ in range(width)])
        gains += factors
        weights += [-2] * len(factors)
    if rng.random() < 0.5:
        matrix.spoil()
    if rng.random() < 0.2:
        gains.append(rng.choice(rng.choice(rows)))
        weights.append(rng.choice((-2, 1)))
    objective = matrix.total(gains, -200, 200, weights)
    return matrix.draw.model(matrix.constraints, "maximize", objective, shown=sum(rows, ()))


def weighted_kinds(matrix, rng):
    """Two rows and their sum, each with a weighted variety, in either order of the elements."""
    rows = [tuple(matrix.new(0, high, False) for high in rng.sample((1, 1, 2), 3)) for _ in range(2)]
    weights = [rng.randint(rng.choice((0, 0, -4)), 6) for _ in range(3)]
    whole = tuple(matrix.new(rng.randint(0, 1), 4) for _ in weights)
    matrix.post("fzn_mset_combine", sum(rows, ()), (1, 1), whole)
    for x in (*rows, whole):
        step = rng.choice((1, -1))
        matrix.weighted_variety(x[::step], weights[::step], rng.randint(-9, 2), rng.randint(5, 18))


def exact_solutions(model):
    """Enumerates the variables that are not defined; `Matrix` gives each of the others a formula.

    A constraint is tried as soon as its inputs have values, so that most branches end early.
    """
    free = [each for each in model.variables if not each.defined]
    depths = {each: depth for depth, each in enumerate(free)}
    due = [[] for _ in free]
    for constraint in model.constraints:
        mentioned = variables_in(constraint.args)
        depth = max(depths.get(each, 0) for each in [free[0], *mentioned])
        depths = dict.fromkeys(mentioned, depth) | depths
        due[depth].append((constraint, [each for each in mentioned if each.defined and each.domain]))

    def fits(constraint, defined, values):
        _define(constraint, values)
        return all(values[each.index] in each.domain for each in defined) and _holds(constraint, values)

    partial = [{}]
    for variable, checks in zip(free, due, strict=True):
        longer = (values | {variable.index: value} for values in partial for value in candidates(variable))
        partial = [values for values in longer if all(fits(*check, values) for check in checks)]
    complete = [tuple(values[each.index] for each in model.variables) for values in partial]
    return [values for values in complete if first_violation(model, values) is None]


FORMULAS = {
    "int_div": lambda x, y: int(x / y),
    "int_lt_reif": lambda a, b: a < b,
    "int_eq_reif": lambda a, b: a == b,
    "bool2int": int,
    "int_min": min,
    "int_max": max,
    "int_plus": lambda a, b: a + b,
    "int_times": lambda a, b: a * b,
    "array_int_element": lambda index, values: values[min(index, len(values)) - 1],
    "array_var_int_element": lambda index, values: values[index - 1],
    "fzn_mset_weight": lambda x, weights: sum(map(mul, x, weights)),
    "fzn_mset_weighted_variety": lambda x, weights: sum(map(mul, map(bool, x), weights)),
    "fzn_mset_rows_variety": lambda cells, m: len({row for row in split_rows(cells, m) if any(row)}),
    "fzn_mset_card": sum,
    "fzn_mset_variety": lambda x: sum(map(bool, x)),
    "fzn_mset_intersect": lambda x, y: map(min, x, y),
    "fzn_mset_union": lambda x, y: map(max, x, y),
    "fzn_mset_plus": lambda x, y: map(sum, zip(x, y, strict=True)),
    "fzn_mset_combine": lambda cells, k: [
        sum(map(mul, cells[e :: len(cells) // len(k)], k)) for e in range(len(cells) // len(k))
    ],
}


def _define(constraint, values):
    """The last argument of a constraint, or the last term of a sum, is its result."""
    *inputs, result = constraint.args
    if constraint.name == "int_lin_eq" and inputs[1][-1].defined and inputs[1][-1].index not in values:
        values[inputs[1][-1].index] = sum(map(mul, inputs[0], _evaluate(inputs[1][:-1], values)))
    elif constraint.name == "array_int_maximum":
        values[inputs[0].index] = max(_evaluate(result, values))
    elif constraint.name in FORMULAS:
        value = FORMULAS[constraint.name](*_evaluate(tuple(inputs), values))
        pairs = zip(result, value, strict=True) if isinstance(result, tuple) else [(result, value)]
        values.update((variable.index, each) for variable, each in pairs)


def _evaluate(argument, values):
    if isinstance(argument, tuple):
        return tuple(_evaluate(each, values) for each in argument)
    return values[argument.index] if isinstance(argument, Variable) else argument


def _holds(constraint, values):
    return lookup(constraint.name, len(constraint.args)).holds(*_evaluate(constraint.args, values))
