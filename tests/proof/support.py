"""Solves a model with a proof, and checks that."""

from itertools import count

from fzn_multiset.flatzinc.model import Constraint, Model
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.variables import IntSet, Variable
from fzn_multiset.parameters.table import Parameters
from fzn_multiset.proof.checker import check
from fzn_multiset.solve.session import Session
from tests.support.harness import candidates


def prove(model, path, *, ticks=None, **parameters):
    """The session, once it has ended or has searched for so many ticks. Its warnings are in `warnings`."""
    counted, warnings = count(), []

    def watch():
        if ticks is not None and not session.loading and next(counted) >= ticks:
            session.stop()

    session = Session(lambda: model, Parameters(**parameters), warnings.append, watch, proof=str(path))
    session.warnings = warnings
    for _ in session.solutions():
        pass
    return session


def verdict_of(model, text):
    return check(model, text.encode().splitlines(keepends=True), "proof")


def certify(model, path, **options):
    """The checker's verdict, which must be what the solver claims."""
    session = prove(model, path, **options)
    with open(path, "rb") as lines:
        verdict = check(model, lines, str(path))
    if session.status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE") or verdict.status == "UNKNOWN":
        assert verdict.status == session.status
    assert verdict.objective == session.statistics().get("objective")
    return verdict


def without_its_solutions(model, solutions):
    """With a code for the assignment, which may not be a solution's. So every other must be refuted."""
    variables, constraints = list(model.variables), list(model.constraints)
    weights, tests, codes, radix = [], [], [0] * len(solutions), 1

    def test(name, args, weight, holds):
        variables.append(truth := Variable(len(variables), f"b{len(variables)}", "bool"))
        variables.append(
            number := Variable(len(variables), f"n{len(variables)}", "int", IntSet.interval(0, 1))
        )
        constraints.extend([Constraint(name, (*args, truth)), Constraint("bool2int", (truth, number))])
        weights.append(weight)
        tests.append(number)
        codes[:] = [code + weight * holds(values) for code, values in zip(codes, solutions, strict=True)]

    for x in model.variables:
        if x.kind == "set":
            for element in x.domain:
                test("set_in_reif", (element, x), radix, lambda values: element in values[x.index])  # noqa: B023
                radix *= 2
        else:
            for value in candidates(x)[1:]:
                name = "bool_eq_reif" if x.kind == "bool" else "int_le_reif"
                test(name, (value, x), radix, lambda values: values[x.index] >= value)  # noqa: B023
            radix *= len(candidates(x))
    variables.append(
        code := Variable(len(variables), "code", "int", IntSet.of(set(range(radix)) - set(codes)))
    )
    constraints.append(Constraint("int_lin_eq", ((*weights, -1), (*tests, code), 0)))
    return Model("random", tuple(variables), tuple(constraints), (), "satisfy")


def cutting_stock(sizes, demands, room, count, *, is_exact):
    """With `count` bars. Unless it is exact, more may be cut than is demanded."""
    cells = [[f"x{bar}_{item}" for item in range(len(sizes))] for bar in range(count)]
    used = [f"u{bar}" for bar in range(count)]
    lines = [f"var 0..{max(demands)}: {x};" for row in cells for x in row] + [f"var 0..1: {x};" for x in used]
    lines.append(f"var 0..{count}: bars :: is_defined_var;")
    for row, x in zip(cells, used, strict=True):
        lines.append(f"constraint int_lin_le({[*sizes, -room]}, [{','.join(row)},{x}], 0);")
    for column, demand in zip(zip(*cells, strict=True), demands, strict=True):
        name = "int_lin_eq" if is_exact else "int_lin_le"
        lines.append(f"constraint {name}({[-1] * count}, [{','.join(column)}], {-demand});")
    lines.append(
        f"constraint int_lin_eq({[*[1] * count, -1]}, [{','.join(used)},bars], 0) :: defines_var(bars);"
    )
    return read_text("\n".join([*lines, "solve minimize bars;"]))


def mutated(rng, lines, places=()):
    """With one of the lines at those places changed, or any but the first."""
    lines, place = lines.copy(), rng.choice(places or range(1, len(lines)))
    words = lines[place].split() or [""]
    at, kind = rng.randrange(len(words)), rng.random()
    if kind < 0.1:
        return lines[:place] + lines[place + 1 :]
    if kind < 0.5 and words[at].lstrip("-").isdecimal():
        words[at] = str(int(words[at]) + rng.choice((-1, 1, 1, 2**70)))
    elif kind < 0.6:
        words[at] = words[at][1:] if words[at].startswith("-") else f"-{words[at]}"
    elif kind < 0.85:
        words[at] = rng.choice(rng.choice(lines).split() or [""])
    else:
        words[at : at + rng.randrange(3)] = rng.choice(
            ("", "(", "]", "{ :", ";", "inf", "1e3", "\0", "9" * 5000)
        ).split()
    lines[place] = " ".join(words)
    return lines
