"""`fzn-multiset portable-lib`: where the decompositions for other solvers are."""

import argparse

from fzn_multiset.driver.locations import portable_folder


def run(arguments: list[str]) -> int:
    argparse.ArgumentParser(
        prog="fzn-multiset portable-lib",
        description="Print the folder that lets any other solver run a model that includes multiset.mzn.",
        epilog='example: minizinc --solver gecode -I "$(fzn-multiset portable-lib)" model.mzn',
    ).parse_args(arguments)
    print(portable_folder())
    return 0
