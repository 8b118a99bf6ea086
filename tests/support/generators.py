"""Random small models. A predicate's arguments come from its signature, unless SHAPES says otherwise."""

from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.model.variables import IntSet, Output, Variable
from tests.support.global_shapes import GLOBAL_SHAPES
from tests.support.harness import candidates

EXTREMES = [2**31, 2**32, 3037000500, 2**62, 2**63 - 3]


class Draw:
    """Draws operands: fresh variables with holes, constants, and variables that were used before."""

    def __init__(self, rng, low=-3, high=4, budget=1500, extreme=False):
        self.rng = rng
        self.low, self.high = low, high
        self.budget = budget
        self.extreme = extreme
        self.reuse = 0.6
        self.variables = []

    def number(self):
        if self.extreme and self.rng.random() < 0.4:
            return self.rng.choice((1, -1)) * self.rng.choice(EXTREMES) + self.rng.randint(-1, 1)
        return self.rng.randint(self.low, self.high)

    def numbers(self, most=5):
        if self.extreme or self.rng.random() < 0.3:
            return IntSet.of(self.number() for _ in range(self.rng.randint(1, most)))
        low, high = sorted((self.number(), self.number()))
        if self.rng.random() < 0.5:
            low, high = (0, min(self.high, most - 2)) if self.low > -2 else (low - 1, high + 1)
        return IntSet.interval(low, min(high, low + most))

    def constant(self, kind):
        if kind == "set":
            return self.numbers(3) if self.rng.random() < 0.9 else IntSet(())
        return self.number() if kind == "int" else self.rng.random() < 0.5

    def operand(self, kind):
        domain = None if kind == "bool" else self.numbers(3) if kind == "set" else self.numbers()
        fresh = Variable(len(self.variables), f"x{len(self.variables)}", kind, domain)
        size = len(candidates(fresh))
        earlier = [variable for variable in self.variables if variable.kind == kind]
        if size > self.budget or self.rng.random() < 0.2:
            return (
                self.rng.choice(earlier)
                if earlier and self.rng.random() < self.reuse
                else self.constant(kind)
            )
        self.budget //= size
        self.variables.append(fresh)
        return fresh

    def argument(self, word, length):
        if word.endswith("[]"):
            return tuple(self.argument(word[:-2], 0) for _ in range(length))
        return self.operand(word[4:]) if word.startswith("var ") else self.constant(word)

    def counts(self, length):
        return self.argument("var int[]", length)

    def constraint(self, meaning):
        shape = SHAPES.get(meaning.name.removesuffix("_reif"))
        for _ in range(1000):
            budget, known = self.budget, len(self.variables)
            if shape:
                truth = (self.operand("bool"),) * meaning.name.endswith("_reif")
                args = (
                    *shape(self, self.rng.choice((0, 1, 2, 2, 3, 3)), self.rng.choice((0, 1, 2, 2, 3))),
                    *truth,
                )
            else:
                length = self.rng.choice((0, 1, 2, 2, 3, 3, 4, 5))
                # The last arguments are results, which should not be the ones to miss out on variables.
                words = list(enumerate(meaning.signature))
                self.rng.shuffle(words)
                drawn = {place: self.argument(word, length) for place, word in words}
                args = tuple(drawn[place] for place in sorted(drawn))
            if not meaning.requires or meaning.requires[0](*args):
                return Constraint(meaning.name, args)
            self.budget = budget
            del self.variables[known:]
        raise AssertionError(f"{meaning} needs an entry in SHAPES")

    def model(self, constraints, goal="satisfy", objective=None, annotations=(), shown=None):
        outputs = tuple(Output(each.name, each) for each in (self.variables if shown is None else shown))
        return Model(
            "random", tuple(self.variables), tuple(constraints), outputs, goal, objective, annotations
        )


def _rows(draw, m, n):
    return draw.counts(m * n), m


def _rows_and_result(draw, m, n):
    result = draw.counts(n)
    return *_rows(draw, m, n), result


def _limited_rows(draw, m, n):
    limit = draw.operand("int")
    return *_rows(draw, m, n + 1), limit


def _rows_and_number(draw, m, n):
    number = draw.operand("int")
    return *_rows(draw, m, n), number


def _chosen_row(draw, m, n):
    index = draw.operand("int")
    rows, _, result = _rows_and_result(draw, m, n)
    return rows, m, index, draw.number() if draw.extreme else draw.rng.randint(-1, 1), result


def _image(draw, m, n):
    result, counts = draw.counts(n), draw.counts(m)
    targets = draw.argument(draw.rng.choice(("int[]", "var int[]")), m)
    return counts, targets, draw.number() if draw.extreme else draw.rng.randint(0, 1), result


def _span(draw, m, n):
    ends = draw.counts(2)
    return draw.counts(n + 1), draw.number() if draw.extreme else draw.rng.randint(-1, 1), *ends


# For each predicate whose arrays differ in length: its arguments, given two small sizes.
SHAPES = {
    **GLOBAL_SHAPES,
    "fzn_mset_plus_all": _rows_and_result,
    "fzn_mset_union_all": _rows_and_result,
    "fzn_mset_partition": _rows_and_result,
    "fzn_mset_all_disjoint": _rows,
    "fzn_mset_all_different": _rows,
    "fzn_mset_overlap_at_most": lambda draw, m, n: (
        *_rows(draw, m, n + 1),
        draw.rng.choice((-1, 0, 1, 1, 1, 2)),
    ),
    "fzn_mset_overlap_at_most_var": _limited_rows,
    "fzn_mset_rows_variety": _rows_and_number,
    "fzn_mset_row": _chosen_row,
    "fzn_mset_image": _image,
    "fzn_mset_span": _span,
    "fzn_mset_combine": lambda draw, m, n: (draw.counts(m * n), draw.counts(m), draw.counts(n)),
    "fzn_mset_of": lambda draw, m, n: (draw.counts(m), draw.number(), draw.counts(n)),
}

# A model that mentions no variety is spared the reasoning on it.
MENTION_VARIETY = Constraint("fzn_mset_variety", ((), 0))


def draw_for(meaning, rng, **options):
    if meaning.name.startswith("fzn_mset_"):
        return Draw(rng, low=-1 if rng.random() < 0.1 else 0, high=rng.choice((1, 2, 3, 4)), **options)
    return Draw(rng, **options)
