"""Damaged files must give a usable model or an InputError. FUZZ_ROUNDS sets a longer run."""

import os
import random
import re

import pytest

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.meanings import all_meanings
from fzn_multiset.flatzinc.output import format_solution
from fzn_multiset.flatzinc.reader import read_file, read_text
from tests.flatzinc.samples import JSON, TEXT

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "4000"))
ODD_TOKENS = ["0", "-1", "9223372036854775807", "infinity", "-infinity", "0.5", "null", "true", "[]", "{}"]
ODD_TOKENS += [
    "union",
    "float",
    "'q'",
    '""',
    '"\\ud800"',
    "\\",
    "\0",
    "é",
    "1..0",
    "[[]]",
    '"rhs"',
    '"float"',
]
ARGUMENTS = {
    "int": ["0", "1", "2", "-1"],
    "bool": ["true", "false"],
    "set": ["{}", "1..2", "{0, 3}"],
    "var int": ["x", "1", "0", "-2"],
    "var bool": ["b", "true"],
    "var set": ["s", "{}", "1..100"],
}


def accepts(read, argument):
    try:
        model = read(argument)
    except InputError as error:
        assert error.line > 0 and error.column > 0
        assert str(error).isprintable()
        return False
    values = [{"int": 1, "bool": True, "set": frozenset({1})}[variable.kind] for variable in model.variables]
    assert format_solution(model, values).count("\n") == len(model.outputs) + 1
    violation = first_violation(model, values)
    assert violation is None or violation.startswith(model.source)
    return True


@pytest.mark.parametrize("text", [TEXT, JSON], ids=["text", "json"])
def test_changed_tokens(text):
    rng = random.Random(1)
    tokens = re.findall(r'%.*\n|"(?:\\.|[^"])*"|-?\w+(?:\.\d\w*)?|\.\.|::|\S', text)
    operands = [i for i, token in enumerate(tokens) if token[-1].isalnum() or token[-1] == '"']
    outcomes = set()
    for _ in range(ROUNDS):
        changed = list(tokens)
        for _ in range(rng.choice([1, 1, 2, 3])):
            place = rng.choice(operands if rng.random() < 0.7 else range(len(tokens)))
            other = rng.choice([rng.choice(ODD_TOKENS), tokens[rng.choice(operands)], rng.choice(tokens)])
            changed[place] = rng.choice([other, other, other, "", f"{changed[place]} {other}"])
        outcomes.add(accepts(read_text, " ".join(changed)))
    assert outcomes == {False, True}


def test_changed_bytes(tmp_path):
    rng = random.Random(2)
    path = tmp_path / "m.fzn"
    outcomes = set()
    for _ in range(ROUNDS // 4):
        data = bytearray(rng.choice([TEXT, JSON]).encode(rng.choice(["utf-8", "utf-8", "utf-16"])))
        place = rng.randrange(rng.choice([4, len(data)]))
        data[place : place + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        path.write_bytes(data)
        outcomes.add(accepts(read_file, str(path)))
    assert outcomes == {False, True}


def test_every_predicate_with_arrays_of_any_length():
    """A definition must be able to judge whatever its signature and its `requires` let through."""
    rng = random.Random(3)

    def argument(word):
        if word.endswith("[]"):
            return f"[{', '.join(rng.choices(ARGUMENTS[word[:-2]], k=rng.randrange(4)))}]"
        return rng.choice(ARGUMENTS[word])

    for meaning in all_meanings():
        for _ in range(ROUNDS // 100):
            call = f"{meaning.name}({', '.join(map(argument, meaning.signature))})"
            text = f"var int: x; var bool: b; var set of 1..2: s; constraint {call}; solve satisfy;"
            assert accepts(read_text, text) or meaning.requires, call
