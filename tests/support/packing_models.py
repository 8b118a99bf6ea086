"""Random small packings, with random side constraints and rows that are nearly interchangeable."""

from tests.support.models import Matrix


class Packing(Matrix):
    def __init__(self, rng):
        super().__init__(rng, plain=rng.random() < 0.5)
        self.scale = rng.choice((1, 1, 1, 10**3, 10**9))
        self.odd_row = rng.choice((None, None, 0, 1))

    def flag(self, name, *args):
        self.post(name, *args, truth := self.new(0, 1, kind="bool"))
        self.post("bool2int", truth, number := self.new(0, 1))
        return number

    def weight(self, row, weights, low, high):
        if self.plain:
            return self.total(row, low, high, weights)
        self.post("fzn_mset_weight", row, tuple(weights), result := self.new(low, high))
        return result

    def look_up(self, index, table):
        self.post("array_int_element", index, tuple(table), result := self.new(min(table), max(table)))
        return result

    def fill(self, height):
        """Gives each row a capacity, and returns what each costs."""
        rng, width = self.rng, len(self.rows[0])
        weights = [
            self.scale * rng.choice((2, 2, 3, 4, 5)) + (self.scale > 9) * rng.randrange(3)
            for _ in range(width)
        ]
        room = max(weights) + self.scale * rng.randint(0, 5)
        style = rng.choice(("used", "load", "loss", "count") + ("kind",) * (height < 4))
        most_kinds, most_items = (rng.choice((None, None, 1, 2)) for _ in range(2))
        prices = sorted(rng.sample(range(1, 9), 2))
        losses = [rng.randint(0, 4) for _ in range(room + 1 if self.scale == 1 else 0)]
        costs = []
        for number, row in enumerate(self.rows[:height]):
            own = room + self.scale * rng.choice((-1, 1)) * (number == self.odd_row)
            if style == "used":
                costs.append(self.new(0, 1, False))
                self.post("int_lin_le", (*weights, -own), (*row, costs[-1]), 0)
            elif style == "kind":
                kind = self.new(1, 2, False)
                self.post("int_lin_le", (*weights, -1), (*row, self.look_up(kind, (own // 2, own))), 0)
                costs.append(self.look_up(kind, prices))
            elif style == "loss" and losses:
                self.post(
                    "int_plus",
                    self.weight(row, weights, 0, min(own, room)),
                    1,
                    index := self.new(1, room + 1),
                )
                costs.append(self.look_up(index, losses))
            else:
                load = self.weight(row, weights, 0, own)
                costs.append(self.flag("int_lt_reif", 0, load if style == "load" else self.card(row, 0, 99)))
            if most_kinds:
                self.variety(row, 0, most_kinds)
            if most_items:
                self.card(row, 0, most_items + 1)
        return costs

    def demand(self, most):
        sense = self.rng.choice(("=", "=", ">=", ">=", "<="))
        columns = list(zip(*self.rows, strict=True))
        wanted = [self.rng.randint(1, most) for _ in columns]
        ranges = [(0 if sense == "<=" else each, 99 if sense == ">=" else each) for each in wanted]
        for column, pair in zip(columns, ranges, strict=True):
            self.total(column, *pair)
        return [(-1, cell) for column in columns for cell in column] if sense == "<=" else []

    def finish(self, terms):
        rng = self.rng
        for _ in range(rng.choice((0, 0, 1, 2))):
            self.spoil()
        sign, goal = rng.choice(((1, "minimize"), (1, "minimize"), (-1, "maximize")))
        weights, xs = zip(*terms, strict=True)
        objective = self.total(xs, -999, 999, [sign * weight for weight in weights])
        return self.draw.model(self.constraints, goal, objective, (), sum(self.rows, ()))

    def priced(self, costs):
        return [
            (2 + (number == self.odd_row and self.rng.random() < 0.5), cost)
            for number, cost in enumerate(costs)
        ]


def bins(rng):
    model = Packing(rng)
    height, width, high = rng.choice(((3, 2, 2), (3, 3, 1), (4, 2, 1), (3, 2, 2)))
    model.add_rows(height, width, high)
    costs = model.fill(height)
    return model.finish(model.priced(costs) + model.demand(high + 1))


def run_lengths(rng):
    model = Packing(rng)
    height, width, high = rng.choice(((2, 2, 3), (3, 2, 1), (2, 3, 1), (2, 2, 2)))
    model.add_rows(height, width, high)
    runs = tuple(model.new(rng.choice((0, 0, 0, 1)), 3, False) for _ in model.rows)
    weights, least = [rng.randint(1, 3) for _ in range(width)], rng.choice((0, 0, 2))
    room = max(weights) + rng.randint(0, 3)
    for number, row in enumerate(model.rows):
        model.weight(row, weights, least, room + (number == model.odd_row))
    model.cover(runs, [rng.randint(1, 4) for _ in range(width)])
    return model.finish(
        model.priced(runs if rng.random() < 0.5 else [model.flag("int_lt_reif", 0, x) for x in runs])
    )


def assignments(rng):
    """Each item picks a bin. The cost is the last bin, the fullest bin, or the bins in use."""
    model = Packing(rng)
    height, width = rng.choice(((3, 5), (4, 4), (3, 6)))
    is_triangular = rng.random() < 0.2
    picks = [model.new(1, min(height, item + 1) if is_triangular else height, False) for item in range(width)]
    model.rows, model.high = (
        [tuple(model.flag("int_eq_reif", x, 1 + row) for x in picks) for row in range(height)],
        1,
    )
    weights = [rng.choice((2, 3, 3, 5)) for _ in picks]
    room, style = rng.randint(5, 9), rng.choice(("last", "fullest", "used"))
    loads = [
        model.weight(row, weights, 0, 20 if style == "fullest" else room + (number == model.odd_row))
        for number, row in enumerate(model.rows)
    ]
    if style == "used":
        return model.finish(model.priced([model.flag("int_lt_reif", 0, load) for load in loads]))
    largest = model.new(0, 20)
    model.post("array_int_maximum", largest, tuple(picks if style == "last" else loads))
    for _ in range(rng.choice((0, 0, 1))):
        model.spoil()
    return model.draw.model(model.constraints, "minimize", largest, (), picks)


KINDS = (bins, run_lengths, assignments)
