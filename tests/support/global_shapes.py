"""Arguments for the global constraints that blind drawing would make ill-formed or nearly always false."""

from fzn_multiset.model.variables import IntSet, Variable


def among(draw, values):
    """Usually a new variable over most of the values; else any operand."""
    values = [value for value in values if abs(value) < 2**63 and draw.rng.random() < 0.9]
    if not 0 < len(values) <= draw.budget or draw.rng.random() < 0.1:
        return draw.operand("int")
    draw.budget //= len(values)
    draw.variables.append(Variable(len(draw.variables), f"x{len(draw.variables)}", "int", IntSet.of(values)))
    return draw.variables[-1]


def _indices(draw, first, count, length):
    return tuple(among(draw, range(first, first + count)) for _ in range(length))


def _amounts(draw, length):
    def amount():
        return abs(draw.number()) if draw.rng.random() < 0.6 else among(draw, range(3))

    return tuple(amount() for _ in range(length))


def _successors(draw, m, n):
    first, count = draw.number(), min(m + n, 4)
    return _indices(draw, first, count, count), first


def _inverse(draw, m, n):
    first_x, first_y = draw.number(), draw.number()
    n = m if draw.rng.random() < 0.9 else n
    return _indices(draw, first_y, n, m), first_x, _indices(draw, first_x, m, n), first_y


def _table(draw, m, n):
    xs = draw.counts(m + 1)

    def cell(x):
        return draw.rng.choice(list(x.domain)) if isinstance(x, Variable) else x

    rows = range(draw.rng.choice((0, 1, 3, 8, 20)))
    return xs, tuple(cell(x) if draw.rng.random() < 0.9 else draw.number() for _ in rows for x in xs)


def _regular(draw, m, n):
    first, width, states = draw.number(), draw.rng.randint(1, 3), draw.rng.randint(1, 4)
    cells = tuple(draw.rng.randint(0, states) for _ in range(states * width))
    accepting = IntSet.of(draw.rng.randint(1, states) for _ in range(3))
    return (
        _indices(draw, first, width + 1, m + n),
        first,
        width,
        cells,
        draw.rng.randint(1, states),
        accepting,
    )


def _tasks(draw, m, n):
    return draw.counts(m), _amounts(draw, m)


GLOBAL_SHAPES = {
    "fzn_circuit_from": _successors,
    "fzn_subcircuit_from": _successors,
    "fzn_inverse_from": _inverse,
    "fzn_table_rows": _table,
    "fzn_regular_from": _regular,
    "fzn_disjunctive": _tasks,
    "fzn_disjunctive_strict": _tasks,
    "fzn_cumulative": lambda draw, m, n: (*_tasks(draw, m, n), _amounts(draw, m), *_amounts(draw, 1)),
    "fzn_lex_order": lambda draw, m, n: (draw.counts(m), draw.counts(n), draw.constant("bool")),
}
