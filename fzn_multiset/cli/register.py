"""`fzn-multiset register`: tells MiniZinc and its IDE about the solver."""

import argparse
import re
from pathlib import Path

from fzn_multiset.driver.configuration import FILE_NAME, SOLVER_ID, write_configuration
from fzn_multiset.driver.locations import find_minizinc, user_preferences, user_solver_folder
from fzn_multiset.driver.preferences import add_entry, remove_entry
from fzn_multiset.driver.solvers import NO_CHAIN_COMPRESSION, minizinc_version, remedies
from fzn_multiset.errors import InputError, SolverError


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset register",
        description=f"Write {FILE_NAME}, so that MiniZinc and its IDE list the solver.",
    )
    parser.add_argument(
        "--dir",
        type=Path,
        help="the folder to use (default: where MiniZinc looks); your settings then stay untouched",
    )
    parser.add_argument("--remove", action="store_true", help="undo it")
    options = parser.parse_args(arguments)
    folder = options.dir.expanduser().absolute() if options.dir else user_solver_folder()
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, where a folder of solver configurations should be", str(folder))
    _refuse_another_solvers_file(folder / FILE_NAME)
    if options.remove:
        _remove(folder / FILE_NAME)
        if not options.dir and remove_entry(preferences := user_preferences()):
            print(f"Removed {NO_CHAIN_COMPRESSION} from {preferences}")
        return 0
    print(f"Wrote {write_configuration(folder)}")
    if options.dir:
        print(f"MiniZinc finds it when MZN_SOLVER_PATH includes {folder}")
    _guard_against_old_compiler(may_write=not options.dir)
    print("Command line:  minizinc --solver multiset model.mzn data.dzn")
    print("IDE:           restart it, then choose Multiset under 'Solver configuration'")
    print("Check it all:  fzn-multiset doctor")
    return 0


def _guard_against_old_compiler(*, may_write: bool) -> None:
    try:
        version = minizinc_version(find_minizinc())
    except SolverError as error:
        print(error)
        return
    if not remedies(version):
        return
    danger = f"MiniZinc {version} can drop constraints without {NO_CHAIN_COMPRESSION}"
    if not may_write:
        print(f"{danger}, so pass it that flag")
        return
    try:
        add_entry(user_preferences())
    except InputError as error:
        raise SolverError(f"{error}\nThe file is unchanged. Mend it and register again: {danger}.") from None
    print(f"{danger}, so {user_preferences()} sets it for this solver")


def _refuse_another_solvers_file(path: Path) -> None:
    # A configuration is either JSON or MiniZinc data.
    match = path.is_file() and re.search(r'\bid"?\s*[:=]\s*"([^"]*)"', path.read_text("utf-8", "replace"))
    if match and match[1] != SOLVER_ID:
        raise InputError(f"this file belongs to the solver {match[1]}; rename it first", str(path))


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except FileNotFoundError:
        print(f"Nothing to remove: there is no {path}")
    else:
        print(f"Removed {path}")
