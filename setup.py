"""Compiles every module that imports cython, and ships mznlib inside the package."""

import os
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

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


def compiled_modules() -> list[Extension]:
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            extra_compile_args=["-O2", "-g0", "-fvisibility=hidden"],
        )
        for path in sorted(Path("fzn_multiset").rglob("*.py"))
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


# Cython's worker processes import this file again where they are spawned.
if __name__ == "__main__":
    setup(
        packages=[*find_packages(include=["fzn_multiset*"]), "fzn_multiset.mznlib"],
        package_dir={"fzn_multiset.mznlib": "mznlib"},
        package_data={"fzn_multiset": ["py.typed"], "fzn_multiset.mznlib": ["**/*.mzn"]},
        include_package_data=False,
        ext_modules=cythonize(
            compiled_modules(), build_dir="build/c", compiler_directives=DIRECTIVES, nthreads=CORES
        ),
        options={"build_ext": {"parallel": CORES}},
    )
