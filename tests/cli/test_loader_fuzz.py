"""Well-formed FlatZinc with odd arguments and annotations gets a verified answer or a clear error."""

import random

import pytest

from fzn_multiset.api import SolverError, solve
from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.search.labelling import VALUE_CHOICES, VARIABLE_CHOICES
from tests.support.harness import EFFORT

MEANINGS = all_meanings()
LARGEST = 2**63 - 1
ODD_NUMBERS = [-LARGEST, -(2**62), -(2**31), -1000, 1000, 10**9, 2**31, 2**62, LARGEST - 1, LARGEST]


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.oddness = self.rng.choice((0.02, 0.1, 0.3))
        self.names = {"int": [], "bool": [], "set": []}

    def is_odd(self):
        return self.rng.random() < self.oddness

    def constant(self, kind):
        rng = self.rng
        if kind == "int":
            return str(rng.choice(ODD_NUMBERS) if self.is_odd() else rng.randint(-1, 4))
        if kind == "bool":
            return rng.choice(("true", "false"))
        ends = [int(self.constant("int")) for _ in range(rng.randrange(4))]
        if rng.random() < 0.3 and (ends or self.is_odd()):
            return "{" + ",".join(map(str, ends)) + "}"
        return "3..2" if self.is_odd() and not ends else f"{min([0, *ends])}..{max([2, *ends])}"

    def declaration(self, number):
        kind = self.rng.choice(("int", "int", "int", "bool", "set"))
        domain = "int" if self.is_odd() else self.constant("set")
        written = {"int": domain, "bool": "bool", "set": f"set of {domain}"}[kind]
        value = f" = {self.argument(f'var {kind}')}" if self.is_odd() else ""
        self.names[kind].append(f"v{number}")
        note = self.rng.choice(("", " :: output_var", " :: output_var", " :: is_defined_var"))
        return f"var {written}: v{number}{note}{value};"

    def argument(self, word, length=0):
        if word.endswith("[]"):
            length = self.rng.randrange(7) if self.rng.random() < 0.15 else length
            return "[" + ",".join(self.argument(word[:-2]) for _ in range(length)) + "]"
        kind = word.removeprefix("var ")
        if word != kind and self.names[kind] and self.rng.random() < 0.8:
            return self.rng.choice(self.names[kind])
        return self.constant(kind)

    def constraint(self):
        meaning, length = self.rng.choice(MEANINGS), self.rng.randrange(5)
        note = f" :: {self.rng.choice(('domain', 'defines_var(v0)', self.annotation(2)))}" * self.is_odd()
        args = ",".join(self.argument(word, length) for word in meaning.signature)
        return f"constraint {meaning.name}({args}){note};"

    def annotation(self, depth=0):
        rng = self.rng
        kind = rng.choice(list(self.names))
        xs, values = self.argument(f"var {kind}[]", 3), self.argument(f"{kind}[]", 3)
        order, choice = rng.choice(list(VARIABLE_CHOICES)), rng.choice(list(VALUE_CHOICES))
        number = self.constant("int")
        nested = f"[{','.join(self.annotation(depth + 1) for _ in range(2 if depth < 2 else 0))}]"
        name, args = rng.choice(
            [
                *[(f"{kind}_search", [xs, order, choice, "complete"])] * 3,
                (rng.choice(("seq_search", "warm_start_array")), [nested]),
                ("warm_start", [xs, values]),
                (f"restart_{rng.choice(('luby', 'linear', 'constant'))}", [number]),
                ("restart_geometric", [rng.choice(("1.5", "0.0", "-2.0", "1e308", "2")), number]),
                ("relax_and_reconstruct", [xs, number, *[values] * rng.randrange(2)]),
                ("fzn_mset_search", [xs, number, rng.choice(("mset_variety_first", "other")), choice]),
            ]
        )
        odd = ('"text"', "1.5", "[]", "[[1]]", "{}", "1.0..2.0", "word", "f(1)", "true", "v0", xs, nested)
        args = [rng.choice(odd) if self.is_odd() else each for each in args[: len(args) - self.is_odd()]]
        return f"{name}({','.join(args)})" if args else name

    def model(self):
        rng = self.rng
        lines = [self.declaration(number) for number in range(rng.randint(1, 7))]
        lines += [self.constraint() for _ in range(rng.randrange(4))]
        goal = rng.choice(("satisfy", f"{rng.choice(('minimize', 'maximize'))} {self.argument('var int')}"))
        notes = "".join(f":: {self.annotation()} " for _ in range(rng.randrange(3)))
        return "\n".join([*lines, f"solve {notes}{goal};"])


def outcome_of(seed):
    writer = Writer(seed)
    text = writer.model()
    options = {name: writer.rng.random() < 0.6 for name in ("learning", "free_search", "all_solutions")}
    try:
        # Some of these models have no end of solutions; what is found by the limit is verified.
        run = solve(text=text, verify=True, solution_limit=20, time_limit_ms=100, **options)
        for solution in run:
            str(solution)
    except SolverError as error:
        assert "verification" not in str(error), text
        return "error"
    except Exception as error:
        raise AssertionError(f"{options}\n{text}") from error
    return run.status


@pytest.mark.parametrize("batch", range(4 * EFFORT))
def test_odd_models(batch):
    outcomes = {outcome_of(seed) for seed in range(400 * batch, 400 * batch + 400)}
    assert outcomes >= {"error", "UNSATISFIABLE", "ALL_SOLUTIONS", "OPTIMAL_SOLUTION"}
