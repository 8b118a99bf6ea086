"""The globals that reach our library, through the real driver, against enumeration of their definitions."""

import itertools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from subprocess import CompletedProcess

import pytest

from tests.support.global_cases import CASES, Case, accepts

Solutions = list[tuple[int, ...]]
Solve = Callable[..., Solutions]

# Ways to tie the Boolean {t} to the call {g}, and the values of {t} that each allows.
CONTEXTS: dict[str, Callable[[bool], list[bool]]] = {
    "var bool: {t}; constraint {t} -> {g};": lambda holds: [False, True] if holds else [False],
    "var bool: {t}; constraint {g} -> {t};": lambda holds: [True] if holds else [False, True],
    "var bool: {t}; constraint {t} <-> {g};": lambda holds: [holds],
    # MiniZinc 2.6.4 gets these wrong if the call is to a predicate whose _reif form has a body.
    "var bool: {t}; constraint {t} <-> not {g};": lambda holds: [not holds],
    "var bool: {t}; constraint ({g}) != {t};": lambda holds: [not holds],
    "var bool: {t} = not {g};": lambda holds: [not holds],
}

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.call)


@pytest.fixture
def solve(minizinc: Callable[..., CompletedProcess[str]], tmp_path: Path) -> Solve:
    """Every solution of a model, as the values of `shown`. A repeated solution is kept."""

    def run(text: str, shown: Sequence[str], *flags: str) -> Solutions:
        model = tmp_path / "model.mzn"
        model.write_text(f"{text}\noutput [show([{', '.join(f'0 + {name}' for name in shown)}])];\n")
        done = minizinc("-a", "--non-unique", "--verify", *flags, "--fzn", tmp_path / "model.fzn", model)
        *found, status = done.stdout.split("----------\n")
        assert (status, done.stderr) == ("==========\n", "")
        return sorted(tuple(map(int, re.findall(r"-?\d+", each))) for each in found)

    return run


def declarations(case: Case) -> str:
    return f'include "{case.include or case.call.partition("(")[0]}.mzn";\n' + "".join(
        f"var {set(values)}: {name};\n" for name, values in case.domains.items()
    )


def on_copies(case: Case, suffix: int) -> tuple[str, str]:
    """Declarations, and the call on them. The compiler would give equal calls one mixed context."""
    copies = [f"{name}{suffix}" for name in case.domains]
    text = "".join(
        f"var {'int' if name in case.unbounded else set(values)}: {copy};\n"
        f"constraint {copy} <= {name} /\\ {copy} >= {name};\n"
        for copy, (name, values) in zip(copies, case.domains.items(), strict=True)
    )
    return text, f"({case.applied_to(copies)})"


@each_case
def test_a_global_is_native_and_has_the_solutions_of_its_definition(
    solve: Solve, case: Case, tmp_path: Path
) -> None:
    copies, call = on_copies(case, 0)
    found = solve(f"{declarations(case)}{copies}constraint {call};", list(case.domains))
    assert found == [each for each in case.assignments() if case.holds(*each)]
    assert f"constraint {case.native}(" in (tmp_path / "model.fzn").read_text()


@each_case
def test_a_negated_global_has_all_other_assignments(solve: Solve, case: Case) -> None:
    copies, call = on_copies(case, 0)
    found = solve(f"{declarations(case)}{copies}constraint not {call};", list(case.domains))
    assert found == [each for each in case.assignments() if not case.holds(*each)]


@each_case
def test_a_reified_global_follows_its_definition_in_every_context(solve: Solve, case: Case) -> None:
    text, shown = declarations(case), list(case.domains)
    for number, context in enumerate(CONTEXTS):
        copies, call = on_copies(case, number)
        text += copies + context.format(t=f"truth{number}", g=call) + "\n"
        shown.append(f"truth{number}")
    for truth in (False, True):
        constants = next(each for each in case.assignments() if case.holds(*each) == truth)
        text += f"var bool: fixed{truth}; constraint fixed{truth} <-> ({case.applied_to(constants)});\n"
        shown.append(f"fixed{truth}")
    assert solve(text, shown) == [
        (*each, *truths, False, True)
        for each in case.assignments()
        for truths in itertools.product(*(allowed(case.holds(*each)) for allowed in CONTEXTS.values()))
    ]


def test_a_symbol_outside_the_alphabet_makes_a_reified_regular_false(solve: Solve) -> None:
    model = """
        include "regular.mzn";
        array[1..2] of var 0..2: x;
        var bool: b;
        constraint b <-> regular(x, 2, 2, [| 1, 2 | 2, 0 |], 1, {2});
        constraint x[1] = 0;"""
    assert solve(model, ["x[1]", "x[2]", "b"]) == [(0, 0, False), (0, 1, False), (0, 2, False)]


@pytest.mark.parametrize(
    ("rows", "start", "accepting"),
    [
        ([(2, 0), (1, 2)], 1, {2, 3}),
        ([(2, 0), (1, 2)], 1, {0, 1, 4}),
        ([(2, 3), (4, 2)], 1, {2, 3, 4}),
        ([(2, -1), (9, 1)], 1, {-1, 1}),
        ([(2, 1), (1, 2)], 3, {1, 2, 3}),
        ([(2, 1), (1, 2)], 0, {0, 1, 2}),
    ],
)
def test_a_state_that_the_automaton_lacks_accepts_nothing(
    solve: Solve, rows: list[Sequence[int]], start: int, accepting: set[int]
) -> None:
    """The form of `regular` with four arguments, which MiniZinc 2.6 lacks, does not check them."""
    cells = [cell for row in rows for cell in row]
    model = f"""include "regular.mzn"; array[1..2] of var 0..3: x; var bool: b; var bool: c;
        predicate from_1() = fzn_regular(x, 2, 2, array2d(1..2, 1..2, {cells}), {start}, {accepting});
        predicate from_0() = fzn_regular_set(x, 2, 0..1, array2d(1..2, 0..1, {cells}), {start}, {accepting});
        constraint b <-> from_1(); constraint c <-> from_0();"""
    assert solve(model, ["x[1]", "x[2]", "b", "c"]) == [
        (*word, *(accepts(word, rows, start, accepting & {1, 2}, first) for first in (1, 0)))
        for word in itertools.product(range(4), repeat=2)
    ]


@pytest.mark.parametrize(
    "case",
    [
        each
        for each in CASES
        if re.match("(sub)?circuit|table|regular|cumulative|symmetric|m..imum", each.call)
    ],
    ids=lambda case: case.call,
)
def test_two_passes_keep_a_reified_global_or_stop_with_an_error(
    solve: Solve, case: Case, minizinc: Callable[..., CompletedProcess[str]], tmp_path: Path
) -> None:
    """Only MiniZinc 2.6 may stop: its first pass reads nothing of our library."""
    copies, call = on_copies(case, 0)
    text = f"{declarations(case)}{copies}var bool: truth; constraint truth <-> {call};"
    if "version 2.6." in minizinc("--version").stdout:
        (tmp_path / "trial.mzn").write_text(text)
        trial = minizinc("-c", "-O2", tmp_path / "trial.mzn", check=False)
        if trial.returncode:
            assert "Error" in trial.stderr and "mznlib" not in trial.stderr
            return
    expected = [(*each, case.holds(*each)) for each in case.assignments()]
    assert solve(text, [*case.domains, "truth"], "-O2") == expected


def test_reified_globals_of_no_variable_or_one(solve: Solve) -> None:
    nothing = "[x | i in 1..0]"
    truths: dict[str, Callable[[int], bool]] = {
        f"regular({nothing}, 2, 1, [|2|1|], 1, {{1}})": lambda x: True,
        f"regular({nothing}, 2, 1, [|2|1|], 1, {{2}})": lambda x: False,
        "regular([x], 2, 1, [|2|1|], 1, {})": lambda x: False,
        f"circuit({nothing})": lambda x: True,
        "circuit([x])": lambda x: False,
        f"subcircuit({nothing})": lambda x: True,
        "subcircuit([x])": lambda x: x == 1,
        "table([x], [|2|5|])": lambda x: x == 2,
        "table([x], array2d(1..0, 1..1, [0 | i in 1..0]))": lambda x: False,
        f"inverse({nothing}, {nothing})": lambda x: True,
        f"inverse([x], {nothing})": lambda x: False,
        "inverse([x], [x])": lambda x: x == 1,
    }
    names = [f"truth{number}" for number in range(len(truths))]
    model = 'include "globals.mzn"; var 0..2: x;' + "".join(
        f"var bool: {name}; constraint {name} <-> {call};\n" for name, call in zip(names, truths, strict=True)
    )
    assert solve(model, ["x", *names]) == [(x, *(holds(x) for holds in truths.values())) for x in range(3)]


def test_a_predicate_called_in_two_contexts_has_one_meaning(solve: Solve) -> None:
    model = r"""
        predicate p(var int: x, var int: y) = sum([x > 0 \/ y > 0, x < 2 \/ y < 2, x = 1 \/ y = 2]) > 2;
        var 0..2: x; var 0..2: y; var bool: before; var bool: after;
        constraint before -> p(x, y);
        constraint p(x, y) -> after;"""
    assert solve(model, ["x", "y", "before", "after"]) == [
        (x, y, before, after)
        for x, y, before, after in itertools.product(range(3), range(3), (False, True), (False, True))
        if before <= ((x > 0 or y > 0) and (x < 2 or y < 2) and (x == 1 or y == 2)) <= after
    ]
