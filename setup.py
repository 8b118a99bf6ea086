"""Writes the parser's tables, compiles every module that imports cython, and ships mznlib."""

import os
import re
import runpy
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# A negative index into a list, for one, only draws a warning and then crashes.
Options.warning_errors = True
CORES = os.cpu_count() or 1
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "binding": False,
    "auto_pickle": False,
}


class BuildExtensions(build_ext):
    """An editable install compiles in a temporary folder, so the next build would start from nothing."""

    def run(self) -> None:
        given = self.build_lib
        if self.inplace:
            self.build_lib = f"build/lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"
        super().run()
        self.build_lib = given


def compiled_modules() -> list[Extension]:
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            extra_compile_args=["-O2", "-g0", "-fvisibility=hidden", "-Wno-unused-function"],
        )
        for path in sorted(Path("fzn_multiset").rglob("*.py"))
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


def write_parser_tables() -> None:
    folder = Path("fzn_multiset/flatzinc")
    # Run by its path, since the package cannot be imported before it is built.
    runpy.run_path(str(folder / "grammar.py"))["write_tables"](folder / "_tables.py")


# Cython's worker processes import this file again where they are spawned.
if __name__ == "__main__":
    write_parser_tables()
    setup(
        packages=[*find_packages(include=["fzn_multiset*"]), "fzn_multiset.mznlib"],
        package_dir={"fzn_multiset.mznlib": "mznlib"},
        package_data={
            "fzn_multiset": ["py.typed"],
            "fzn_multiset.batch": ["page.html"],
            "fzn_multiset.benchmark.cpsat": ["mznlib/*.mzn"],
            "fzn_multiset.mznlib": ["**/*.mzn"],
        },
        include_package_data=False,
        ext_modules=cythonize(
            compiled_modules(), build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=CORES
        ),
        cmdclass={"build_ext": BuildExtensions},
        options={"build_ext": {"parallel": CORES}},
    )
