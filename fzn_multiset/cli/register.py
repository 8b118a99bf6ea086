"""`fzn-multiset register`: tells MiniZinc and its IDE about the solver."""

import argparse
from pathlib import Path

from fzn_multiset.driver.configuration import FILE_NAME, write_configuration
from fzn_multiset.driver.locations import user_solver_folder


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="fzn-multiset register",
        description=f"Write {FILE_NAME}, so that MiniZinc and its IDE list the solver.",
    )
    parser.add_argument("--dir", type=Path, help="the folder to use (default: where MiniZinc looks)")
    parser.add_argument("--remove", action="store_true", help="delete the file instead")
    options = parser.parse_args(arguments)
    folder = options.dir.expanduser().absolute() if options.dir else user_solver_folder()
    if options.remove:
        _remove(folder / FILE_NAME)
        return 0
    print(f"Wrote {write_configuration(folder)}")
    if options.dir:
        print(f"MiniZinc finds it when MZN_SOLVER_PATH includes {folder}")
    print("Command line:  minizinc --solver multiset model.mzn data.dzn")
    print("IDE:           restart it, then choose Multiset under 'Solver configuration'")
    print("Check it all:  fzn-multiset doctor")
    return 0


def _remove(path: Path) -> None:
    try:
        path.unlink()
    except FileNotFoundError:
        print(f"Nothing to remove: there is no {path}")
    else:
        print(f"Removed {path}")
