"""Counts of several values among the same variables add up, however they are written."""

import itertools
import random

import pytest

from fzn_multiset.api import solve
from fzn_multiset.encode import occurrences
from fzn_multiset.flatzinc.reader import read_text
from tests.support.harness import EFFORT, check_model


def counting(domains, counted):
    """`counted` has (value, places, result) for each count."""
    lines = [
        f"var {{{', '.join(map(str, each))}}}: x{place} :: output_var;" for place, each in enumerate(domains)
    ]
    rules = []
    for number, (value, places, result) in enumerate(counted):
        names = [f"i{number}_{place}" for place in places]
        for place, name in zip(places, names, strict=True):
            lines += [f"var bool: b{name};", f"var 0..1: {name};"]
            rules += [f"int_eq_reif(x{place}, {value}, b{name})", f"bool2int(b{name}, {name})"]
        lines.append(f"var 0..{len(places)}: c{number};")
        rules.append(f"int_lin_eq({[1] * len(names) + [-1]}, [{', '.join(names)}, c{number}], 0)")
        rules += [f"int_eq(c{number}, {result})"] * (result is not None)
    return "\n".join([*lines, *[f"constraint {each};" for each in rules], "solve satisfy;"])


def solutions_of(domains, counted):
    found = set()
    for xs in itertools.product(*domains):
        values = list(xs)
        for value, places, result in counted:
            values += [xs[place] == value for place in places for _ in "bi"]
            values.append(sum(xs[place] == value for place in places))
            if result is not None and values[-1] != xs[int(result[1:])]:
                break
        else:
            found.add(tuple(values))
    return found


def test_the_sums_lose_no_solution(monkeypatch):
    tallies, add_up = [], occurrences._add_up
    monkeypatch.setattr(occurrences, "_add_up", lambda *args: (tallies.append(args), add_up(*args)))
    for seed in range(80 * EFFORT):
        rng = random.Random(seed)
        values = range(rng.randint(-1, 1), 4)
        domains = [sorted(rng.sample(values, rng.randint(len(values) - 1, len(values)))) for _ in range(4)]
        counted = [
            (
                value,
                [place for place in range(4) if rng.random() < (0.95 if value in domains[place] else 0.3)],
                f"x{rng.randrange(4)}" if rng.random() < 0.2 else None,
            )
            for value in [*values, rng.choice(values)]
            if rng.random() < 0.9
        ]
        check_model(read_text(counting(domains, counted)), rng, expected=solutions_of(domains, counted))
    assert len(tallies) > 20 * EFFORT


@pytest.mark.parametrize("spare", [0, 1])
def test_a_long_magic_sequence_needs_little_search(spare):
    size = 40
    run = solve(text=counting([range(size + spare)] * size, [(v, range(size), f"x{v}") for v in range(size)]))
    values = list(next(run).values.values())
    assert values == [values.count(value) for value in range(size)]
    assert run.statistics["failures"] < 300
