"""Random models of a few integers and of terms in them, each with a plain Python reading."""

import itertools
import operator

from tests.support.texts import flatzinc


def _quotient(x, y):
    return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)


_OPERATIONS = {
    "times": operator.mul,
    "max": max,
    "min": min,
    "div": _quotient,
    "mod": lambda x, y: x - y * _quotient(x, y),
}
_RELATIONS = {"eq": operator.eq, "le": operator.le, "ne": operator.ne}


class AlgebraicModel:
    def __init__(self, rng, has_objective):
        self._rng = rng
        self.decisions = list("xyz"[: rng.randint(1, 3)])
        self._kinds = {}
        self._constraints = []
        # Each gives a term's value, or says whether a constraint holds, from the values so far.
        self._terms = {}
        self._tests = []
        for _ in range(rng.randint(0, 3)):
            self._add_term()
        for _ in range(rng.randint(1, 3)):
            self._add_constraint()
        self.sign = rng.choice((1, -1)) if has_objective else 0
        self.objective = self._add_sum() if has_objective else None

    def text(self, domain, annotation="", extra=()):
        goal = ["satisfy", f"maximize {self.objective}", f"minimize {self.objective}"][self.sign]
        declared = "".join(f"var {kind}: {name} :: is_defined_var;\n" for name, kind in self._kinds.items())
        return declared + flatzinc(
            dict.fromkeys(self.decisions, domain), [*self._constraints, *extra], goal, annotation
        )

    def worth(self, decisions):
        """None if it is no solution, and else the objective, signed so that more is better."""
        at = dict(zip(self.decisions, decisions, strict=True))
        try:
            for name, term in self._terms.items():
                at[name] = term(at)
        except (ZeroDivisionError, KeyError):
            return None
        return self.sign * at.get(self.objective, 0) if all(test(at) for test in self._tests) else None

    def solutions_within(self, reach):
        points = itertools.product(range(-reach, reach + 1), repeat=len(self.decisions))
        return {point: worth for point in points if (worth := self.worth(point)) is not None}

    def _integers(self):
        return self.decisions + [name for name, kind in self._kinds.items() if kind == "int"]

    def _define(self, constraint, term, kind="int"):
        name = f"t{len(self._kinds)}"
        self._kinds[name], self._terms[name] = kind, term
        self._constraints.append(constraint.replace("@", name))
        return name

    def _sum(self):
        rng, names = self._rng, self._integers()
        chosen = rng.sample(names, rng.randint(1, min(3, len(names))))
        weights = [rng.choice((-6, -3, -2, -1, -1, 1, 1, 2, 3, 4, 7)) for _ in chosen]
        return weights, chosen, lambda at: sum(w * at[name] for w, name in zip(weights, chosen, strict=True))

    def _add_sum(self):
        (weights, names, total), offset = self._sum(), self._rng.randint(-5, 5)
        return self._define(
            f"int_lin_eq({[*weights, -1]},[{','.join(names)},@],{offset})", lambda at: total(at) - offset
        )

    def _add_term(self):
        rng = self._rng
        x, y, z = rng.choices(self._integers(), k=3)
        name = rng.choice(["sum", "sum", "abs", "power", "element", "times", *_OPERATIONS])
        if name == "sum":
            self._add_sum()
        elif name == "abs":
            self._define(f"int_abs({x},@)", lambda at: abs(at[x]))
        elif name == "power":
            x, exponent = rng.choice(self.decisions), rng.randint(2, 3)
            self._define(f"int_pow({x},{exponent},@)", lambda at: at[x] ** exponent)
        elif name == "element":
            self._define(
                f"array_var_int_element({x},[{y},4,{z}],@)", lambda at: {1: at[y], 2: 4, 3: at[z]}[at[x]]
            )
        else:
            y = rng.choice((-3, 2, 5, 6)) if name != "times" and rng.random() < 0.6 else y
            self._define(f"int_{name}({x},{y},@)", lambda at: _OPERATIONS[name](at[x], at.get(y, y)))

    def _comparison(self):
        (weights, names, total), limit = self._sum(), self._rng.randint(-12, 12)
        name = self._rng.choice(("eq", "eq", "le", "le", "le", "ne"))
        return name, f"{weights},[{','.join(names)}],{limit}", lambda at: _RELATIONS[name](total(at), limit)

    def _add_constraint(self):
        chance = self._rng.random()
        if chance < 0.7:
            name, arguments, test = self._comparison()
            self._constraints.append(f"int_lin_{name}({arguments})")
        elif chance < 0.9:
            p, q = [
                self._define(f"int_lin_{name}_reif({arguments},@)", holds, "bool")
                for name, arguments, holds in (self._comparison(), self._comparison())
            ]
            self._constraints.append(f"bool_clause([{p}],[{q}])")

            def test(at):
                return at[p] or not at[q]
        else:
            a, b, c, d = self._rng.choices(self._integers(), k=4)
            self._constraints.append(f"fzn_lex_order([{a},{b}],[{c},{d}],true)")

            def test(at):
                return (at[a], at[b]) < (at[c], at[d])

        self._tests.append(test)
