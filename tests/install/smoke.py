"""Checks an installed wheel where there is no MiniZinc; cibuildwheel runs it."""

import subprocess
from pathlib import Path

MODEL = """\
var 1..9: x :: output_var;
var 1..9: y;
constraint int_times(x, y, 12);
solve maximize x;
"""


def printed(*arguments, **options):
    return subprocess.check_output(["fzn-multiset", *arguments], text=True, **options).strip()


assert printed("-", input=MODEL).splitlines() == ["x = 6;", "----------", "=========="]
assert Path(printed("portable-lib"), "multiset.mzn").is_file()
