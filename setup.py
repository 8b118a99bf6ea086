"""Writes the parser's tables, compiles every module that imports cython, and ships mznlib."""

import os
import runpy
import sys
from pathlib import Path

from setuptools import find_packages, setup


def prepare_build() -> dict[str, object]:
    sys.path.insert(0, str(Path(__file__).resolve().with_name("scripts")))
    from building.command import BuildExtensions, compiled_modules

    folder = Path("fzn_multiset/flatzinc")
    # Run by its path, since the package cannot be imported before it is built.
    runpy.run_path(str(folder / "grammar.py"))["write_tables"](folder / "_tables.py")
    return {"ext_modules": compiled_modules(), "cmdclass": {"build_ext": BuildExtensions}}


# The build's worker processes import this file again where they are spawned.
if __name__ == "__main__":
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
        # The Makefile builds by itself, while pip installs the rest.
        **({} if os.environ.get("FZN_MULTISET_BUILT_APART") else prepare_build()),
    )
