"""Random packings whose rows can be listed in plain Python, for testing pricers."""

from itertools import product

from tests.support.texts import flatzinc

HEIGHT = 5


def _list(items):
    return f"[{', '.join(map(str, items))}]"


class Row:
    """Everything is stated twice: in FlatZinc, where @ is the row's number, and in Python."""

    def __init__(self):
        self.choices, self.defined, self.constraints, self.tests = {}, {}, [], []
        self.booleans = []
        # Where the choices are too many to try, some that include every pattern.
        self.candidates = None

    def choose(self, name, low, high):
        self.choices[name] = range(low, high + 1)
        return name

    def define(self, name, values, constraint, rule):
        self.defined[name] = values, rule
        self.constraints.append(constraint)
        return name

    def require(self, constraint, test):
        self.constraints.append(constraint)
        self.tests.append(test)

    def total(self, name, weights, xs, values):
        constraint = f"int_lin_eq({_list([*weights, -1])}, {_list([*xs, name])}, 0)"
        return self.define(name, values, constraint, lambda row: _sum(weights, xs, row))

    def at_most(self, weights, xs, limit):
        constraint = f"int_lin_le({_list(weights)}, {_list(xs)}, {limit})"
        self.require(constraint, lambda row: _sum(weights, xs, row) <= limit)

    def is_positive(self, x):
        self.booleans.append(truth := f"b{x}")
        self.constraints.append(f"int_le_reif(1, {x}, {truth})")
        return self.define(f"s{x}", range(2), f"bool2int({truth}, s{x})", lambda row: int(row[x] > 0))

    def times(self, x, y, most):
        return self.define(
            f"p{x}", range(most + 1), f"int_times({x}, {y}, p{x})", lambda row: row[x] * row[y]
        )

    def look_up(self, name, index, table):
        constraint = f"array_int_element({index}, {_list(table)}, {name})"
        values = range(min(table), max(table) + 1)
        return self.define(name, values, constraint, lambda row: table[row[index] - 1])

    def patterns(self):
        for values in self.candidates or product(*self.choices.values()):
            row = dict(zip(self.choices, values, strict=True))
            for name, (allowed, rule) in self.defined.items():
                row[name] = rule(row)
                if row[name] not in allowed:
                    break
            else:
                if all(test(row) for test in self.tests):
                    yield row

    def packing(self, demands, costs):
        """`demands` has the ranges of sums over all rows, and `costs` the terms of the objective."""
        kinds = {name: f"{values[0]}..{values[-1]}" for name, values in self.choices.items()}
        kinds |= dict.fromkeys(self.booleans, "bool")
        for name, (values, _) in self.defined.items():
            is_range = isinstance(values, range)
            kinds[name] = f"{values[0]}..{values[-1]}" if is_range else f"{{{_list(values)[1:-1]}}}"
        kinds = {name + " :: is_defined_var" * (name not in self.choices): kinds[name] for name in kinds}

        def column(text):
            return [text.replace("@", f"_{row}") for row in range(HEIGHT)]

        variables = {name: kinds[name] for name in kinds if "@" not in name}
        variables |= {
            column(name)[row]: kinds[name] for row in range(HEIGHT) for name in kinds if "@" in name
        }
        constraints = [column(each)[row] for row in range(HEIGHT) for each in self.constraints]
        for name, (low, high) in demands.items():
            xs = _list(column(name))
            if low == high:
                constraints.append(f"int_lin_eq({[1] * HEIGHT}, {xs}, {low})")
            else:
                sign, side = (1, high) if low is None else (-1, low)
                constraints.append(f"int_lin_le({[sign] * HEIGHT}, {xs}, {sign * side})")
        weights = [weight for weight in costs.values() for _ in range(HEIGHT)]
        xs = [x for name in costs for x in column(name)]
        constraints.append(f"int_lin_eq({[*weights, -1]}, {_list([*xs, 'cost'])}, 0)")
        return flatzinc(variables | {"cost": "-1000000..1000000"}, constraints, "minimize cost")


def _sum(weights, xs, row):
    return sum(weight * row[x] for weight, x in zip(weights, xs, strict=True))


class Drawn:
    """A row, and the FlatZinc of a packing of it."""

    def __init__(self, rng, kind):
        self.rng, self.row, self.costs, self.demands = rng, Row(), {}, {}
        kind(self)
        self.text = self.row.packing(self.demands, self.costs)

    def counts(self, width, most):
        rng = self.rng
        self.xs = [self.row.choose(f"x{item}@", int(rng.random() < 0.1), most) for item in range(width)]
        self.weights = [rng.choice((1, 2, 3, 3, 5)) for _ in self.xs]
        self.room = sum(self.weights) + rng.randint(0, 4)

    def load(self):
        """A least load, or loads with gaps between them."""
        values = range(self.rng.choice((0, 0, 2)), self.room + 1)
        if self.rng.random() < 0.3:
            values = [value for value in values if value % 3 != 1]
        self.row.total("load@", self.weights, self.xs, values)

    def used(self):
        flag = self.row.choose("used@", 0, 1)
        self.row.at_most([*self.weights, -self.room], [*self.xs, flag], 0)
        self.costs[flag] = 7

    def sized(self):
        kind = self.row.choose("kind@", 1, 3)
        room = self.row.look_up("room@", kind, [self.room // 2, self.room, self.room + 3])
        self.row.at_most([*self.weights, -1], [*self.xs, room], 0)
        self.costs[self.row.look_up("price@", kind, [3, 5, 6])] = 1

    def limits(self):
        """A cardinality, a third measure, a variety or a conflict."""
        rng, row, xs = self.rng, self.row, self.xs
        if rng.random() < 0.4:
            row.at_most([1] * len(xs), xs, rng.randint(2, 4))
            if rng.random() < 0.3:
                row.at_most([rng.randint(1, 9) for _ in xs], xs, rng.randint(12, 20))
        if rng.random() < 0.7:
            flags = [row.is_positive(x) for x in xs]
            if len(xs) > 2 and rng.random() < 0.4:
                row.at_most([1] * len(xs), flags, rng.randint(1, 2))
            else:
                row.require(
                    f"bool_clause([], [b{xs[0]}, b{xs[1]}])", lambda at: not (at[xs[0]] and at[xs[1]])
                )

    def demand(self, names, most):
        sense = self.rng.choice(("=", ">=", "<="))
        for name in names:
            wanted = self.rng.randint(HEIGHT, most)
            self.demands[name] = (None if sense == "<=" else wanted, None if sense == ">=" else wanted)

    def run_lengths(self, longest, *, is_shared=False):
        """The counts enter the demands multiplied, and may have a cost that is not."""
        rng, row = self.rng, self.row
        length = row.choose("length" if is_shared else "length@", rng.choice((0, 1)), longest)
        top = row.choices[self.xs[0]][-1] * longest
        is_capped = rng.random() < 0.4
        made = [row.times(x, length, rng.randint(longest // 3, top) if is_capped else top) for x in self.xs]
        self.demand(made, max(HEIGHT, 2 * longest))
        self.costs |= dict.fromkeys(made, 1) if is_shared or rng.random() < 0.3 else {length: 1}
        if rng.random() < 0.5:
            self.costs |= {x: rng.choice((-3, -1, 2, 5)) for x in self.xs}


def bins(drawn):
    drawn.counts(drawn.rng.randint(3, 4), 3)
    drawn.rng.choice((drawn.used, drawn.sized))()
    drawn.limits()
    drawn.demand(drawn.xs, 8)


def loads(drawn):
    drawn.counts(3, 4)
    drawn.load()
    drawn.limits()
    drawn.demand(drawn.xs, 8)
    drawn.costs |= {x: drawn.rng.randint(1, 4) for x in drawn.xs}


def heavy_bins(drawn):
    """Too wide for a table."""
    drawn.counts(3, 3)
    drawn.weights = [10**7 * weight + place for place, weight in enumerate(drawn.weights)]
    drawn.room *= 10**7
    drawn.used()
    drawn.limits()
    drawn.demand(drawn.xs, 8)


def single_items(drawn):
    """Those that are alike merge."""
    drawn.xs = [drawn.row.choose(f"x{item}@", 0, 1) for item in range(6)]
    drawn.weights, drawn.room = [drawn.rng.choice((2, 3, 5)) for _ in drawn.xs], drawn.rng.randint(5, 9)
    drawn.used()
    drawn.demands |= dict.fromkeys(drawn.xs, (1, 1))


def short_runs(drawn):
    drawn.counts(3, 3)
    drawn.load()
    drawn.limits()
    drawn.run_lengths(drawn.rng.randint(2, 8), is_shared=drawn.rng.random() < 0.4)


def long_runs(drawn):
    """So many lengths that they share a table."""
    drawn.counts(3, 3)
    drawn.load()
    drawn.run_lengths(drawn.rng.randint(155, 170))


def tightly_capped_runs(drawn):
    """A count times a length, were it not for the product's domain, would overflow at the prices."""
    drawn.xs = [drawn.row.choose(f"x{item}@", 0, most) for item, most in enumerate((1500, 1, 1))]
    drawn.row.total("load@", [1, 2, 3], drawn.xs, range(1500))
    length = drawn.row.choose("length@", drawn.rng.choice((0, 1)), 1500)
    made = [drawn.row.times(x, length, 1500) for x in drawn.xs]
    drawn.row.candidates = [
        (x, *others, runs)
        for runs in drawn.row.choices[length]
        for x in range(1500 // max(runs, 1) + 1)
        for others in product((0, 1), repeat=2)
    ]
    drawn.demand(made, 9)
    drawn.costs |= {made[0]: -1, drawn.xs[1]: 1}
