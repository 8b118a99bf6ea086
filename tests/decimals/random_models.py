"""Random models with floats, as MiniZinc, as FlatZinc, and as exact fractions for enumeration."""

import itertools
import math
import operator
import random
from fractions import Fraction

NAMES = ("a", "b", "c")
DECIMALS = ("0.1", "0.2", "0.3", "0.7", "1.5", "2.25", "1.99", "0.07", "3.0", "1.0", "0.5", "12.35")
# Sums and products of these leave 64 bits at once.
AWKWARD = ("0.000000000001", "123456789.012", "0.999999999989", "7000000000000.0", "1.00000000003")
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {
    "=": ("eq", operator.eq),
    "!=": ("ne", operator.ne),
    "<=": ("le", operator.le),
    "<": ("lt", operator.lt),
}
ROUNDINGS = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda x: math.floor(abs(x) + Fraction(1, 2)) * (1 if x > 0 else -1),
}


class RandomModel:
    """An expression is a tuple that starts with its operation. In FlatZinc any division by 0 fails."""

    def __init__(self, seed, *, as_flatzinc):
        self._random = draw = random.Random(seed)
        self._as_flatzinc = as_flatzinc
        self._constants = DECIMALS + (AWKWARD if as_flatzinc and draw.random() < 0.4 else ())
        self.domains = {name: range(low := draw.randint(-3, 2), low + draw.randint(2, 5)) for name in NAMES}
        self.constraints = [self._formula() for _ in range(draw.randint(1, 2))]
        self.goal = draw.choice(["satisfy", "minimize", "maximize"])
        self.shown = self._number(3)
        self._lines = []

    def solutions(self):
        """The value of the shown expression, which is also the objective, by the values of a, b and c."""
        found = {}
        for point in itertools.product(*self.domains.values()):
            values = dict(zip(NAMES, point, strict=True))
            try:
                if all(self._value(formula, values) for formula in self.constraints):
                    found[point] = self._value(self.shown, values)
            except ZeroDivisionError:
                continue
        return found

    def minizinc(self):
        lines = [f"var {values[0]}..{values[-1]}: {name};" for name, values in self.domains.items()]
        lines += [f"constraint {_text(formula)};" for formula in self.constraints]
        lines.append(f"var float: shown = {_text(self.shown)};")
        lines.append(f"solve {self.goal}{'' if self.goal == 'satisfy' else ' shown'};")
        return "\n".join([*lines, 'output ["\\(a) \\(b) \\(c)"];'])

    def flatzinc(self):
        self._lines = [f"var {d[0]}..{d[-1]}: {name} :: output_var;" for name, d in self.domains.items()]
        self._constraints = []
        for formula in self.constraints:
            if formula[0] in RELATIONS:
                self._post(f"float_{RELATIONS[formula[0]][0]}", *map(self._flat, formula[1:]))
            else:
                self._post("bool_eq", self._flat(formula), "true")
        self._post("float_eq", "shown", self._flat(self.shown))
        self._random.shuffle(self._constraints)
        solve = f"solve {self.goal}{'' if self.goal == 'satisfy' else ' shown'};"
        return "\n".join([*self._lines, "var float: shown :: output_var;", *self._constraints, solve])

    def _number(self, depth):
        draw = self._random
        if depth == 0 or draw.random() < 0.1:
            name = ("var", draw.choice(NAMES))
            return draw.choice([name, ("*", self._constant(), name), ("+", name, self._constant())])
        kinds = [*"+-+*//", "min", "max", "abs", "pow", "if", "table", "element", "ratios", "constant"]
        kind = draw.choice(kinds if self._as_flatzinc else [*kinds, *ROUNDINGS])
        x, y = self._number(depth - 1), self._number(draw.randrange(depth))
        if kind == "constant":
            return (draw.choice("*/"), x, self._constant())
        if kind == "ratios":
            parts = [("/", self._number(0), ("+", ("var", name), ("const", "4.0"))) for name in NAMES]
            return ("+", ("-", parts[0], parts[1]), parts[2])
        if kind in ("table", "element"):
            name = draw.choice(NAMES)
            options = [self._constant() if kind == "table" else self._total() for _ in self.domains[name]]
            return (kind, name, self.domains[name][0], options)
        if kind == "pow":
            return (kind, x, draw.choice([2, 2, 3, -1] if self._as_flatzinc else [2, 3]))
        if kind == "if":
            return (kind, self._comparison(0), x, y)
        return (kind, x) if kind == "abs" or kind in ROUNDINGS else (kind, x, y)

    def _total(self):
        """What has a value everywhere, since MiniZinc fails a whole array for one undefined entry."""
        below = ("+", ("var", self._random.choice(NAMES)), ("const", "3.5"))
        return self._random.choice([self._constant(), self._number(0), ("/", self._number(0), below)])

    def _constant(self):
        return ("const", self._random.choice(["", "", "-"]) + self._random.choice(self._constants))

    def _comparison(self, depth):
        """Often tight at some point, which is where rounding would show."""
        draw = self._random
        left = self._number(depth)
        right = self._number(max(0, depth - 1))
        point = {name: draw.choice(values) for name, values in self.domains.items()}
        try:
            value = self._value(left, point)
        except ZeroDivisionError:
            value = Fraction(0)
        if draw.random() < 0.6 and abs(value.numerator) * value.denominator < 10**8:
            right = ("/", ("const", f"{value.numerator}.0"), ("const", f"{value.denominator}.0"))
        return (draw.choice(["=", "!=", "<=", "<=", "<"]), *draw.sample([left, right], 2))

    def _formula(self):
        if self._random.random() < 0.5:
            return self._comparison(2)
        return (self._random.choice(["\\/", "xor"]), self._comparison(2), self._comparison(1))

    def _value(self, expression, values):
        kind, *args = expression
        if kind in ("var", "const"):
            return Fraction(values[args[0]] if kind == "var" else args[0])
        if kind in ("table", "element"):
            return self._value(args[2][values[args[0]] - args[1]], values)
        if kind == "pow":
            return self._value(args[0], values) ** args[1]
        if kind == "if" and not self._as_flatzinc:
            return self._value(args[1] if self._value(args[0], values) else args[2], values)
        try:
            parts = [self._value(arg, values) for arg in args]
        except ZeroDivisionError:
            if kind in RELATIONS and not self._as_flatzinc:
                return False
            raise
        if kind in RELATIONS:
            return RELATIONS[kind][1](*parts)
        if kind in ROUNDINGS:
            return Fraction(ROUNDINGS[kind](*parts))
        functions = {"min": min, "max": max, "abs": abs, "\\/": operator.or_, "xor": operator.xor}
        return (ARITHMETIC | functions | {"if": lambda c, x, y: x if c else y})[kind](*parts)

    def _new(self, kind):
        self._lines.append(f"var {kind}: X_INTRODUCED_{len(self._lines)}_ :: var_is_introduced;")
        return f"X_INTRODUCED_{len(self._lines) - 1}_"

    def _post(self, name, *args):
        shown = [f"[{', '.join(arg)}]" if isinstance(arg, list) else str(arg) for arg in args]
        self._constraints.append(f"constraint {name}({', '.join(shown)});")

    def _flat(self, expression):
        kind, *args = expression
        if kind == "const":
            return args[0]
        result = self._new("bool" if kind in (*RELATIONS, "\\/", "xor") else "float")
        if kind == "var":
            self._post("int2float", args[0], result)
        elif kind in ("table", "element"):
            index = self._new("int")
            self._post("int_plus", args[0], 1 - args[1], index)
            name = "array_float_element" if kind == "table" else "array_var_float_element"
            self._post(name, index, [self._flat(option) for option in args[2]], result)
        elif kind == "pow":
            self._post("float_pow", self._flat(args[0]), float(args[1]), result)
        else:
            self._flat_operation(kind, [self._flat(arg) for arg in args], result)
        return result

    def _flat_operation(self, kind, parts, result):
        if kind == "if":
            then, otherwise = self._new("bool"), self._new("bool")
            self._post("float_eq_reif", result, parts[1], then)
            self._post("float_ne_reif", result, parts[2], otherwise)
            self._post("bool_clause", [then], [parts[0]])
            self._post("bool_clause", [parts[0]], [otherwise])
        elif kind == "-":
            self._post("float_lin_eq", ["1.0", "-1.0", "-1.0"], [*parts, result], "0.0")
        elif kind in RELATIONS:
            self._post(f"float_{RELATIONS[kind][0]}_reif", *parts, result)
        else:
            names = {
                "+": "float_plus",
                "*": "float_times",
                "/": "float_div",
                "\\/": "bool_or",
                "xor": "bool_xor",
            }
            self._post(names.get(kind, f"float_{kind}"), *parts, result)


def _text(expression):
    kind, *args = expression
    if kind in ("var", "const"):
        return f"int2float({args[0]})" if kind == "var" else f"({args[0]})"
    if kind in ("table", "element"):
        return f"[{', '.join(map(_text, args[2]))}][{args[0]} + {1 - args[1]}]"
    if kind == "pow":
        return f"pow({_text(args[0])}, {args[1]}.0)"
    parts = [_text(arg) for arg in args]
    if kind == "if":
        return "if {} then {} else {} endif".format(*parts)
    if kind in ROUNDINGS:
        return f"int2float({kind}({parts[0]}))"
    return (
        f"{kind}({', '.join(parts)})" if kind in ("min", "max", "abs") else f"({parts[0]} {kind} {parts[1]})"
    )
