"""Golomb rulers, for tests that need a search of some length, or one that never ends.

A problem that is merely hard for today's solver stops being endless when the solver improves. Whether 30
marks fit within 679, one less than the shortest ruler known, is an open question.
"""

# The bounds are loose enough for a greedy choice, so that solutions come at once.
ENDLESS_MINIZINC = """include "alldifferent.mzn"; array[1..30] of var 0..2700: mark; var 0..2700: length;
constraint alldifferent([mark[b] - mark[a] | a, b in 1..30 where a < b]);
constraint mark[1] = 0 /\\ forall(a in 1..29)(mark[a] < mark[a + 1]) /\\ length = mark[30];
solve minimize length;"""
# Line 2 alone can be neither satisfied nor refuted.
UNDECIDED_MINIZINC = """include "alldifferent.mzn"; array[1..30] of var 0..679: mark;
constraint alldifferent([abs(mark[b] - mark[a]) | a, b in 1..30 where a < b]);
"""


def ruler(marks, longest=None):
    """In FlatZinc. With seven marks the proof takes some thousands of conflicts."""
    longest = longest or marks * marks
    names = [*(f"m{mark}" for mark in range(marks - 1)), "length"]
    pairs = [(a, b) for b in range(marks) for a in range(b)]
    lines = [f"var 0..{longest}: {name} :: output_var;" for name in names]
    lines += [f"var 1..{longest}: d{a}_{b};" for a, b in pairs]
    lines += [f"constraint int_plus({names[a]}, d{a}_{b}, {names[b]});" for a, b in pairs]
    lines.append(f"constraint fzn_all_different_int([{', '.join(f'd{a}_{b}' for a, b in pairs)}]);")
    return "\n".join([*lines, "constraint int_eq(m0, 0);", "solve minimize length;"])


ENDLESS = ruler(30, longest=2700)
