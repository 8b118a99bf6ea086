"""A proof is about FlatZinc. Where that would not outlast the run, it is kept beside the proof."""

from __future__ import annotations

import os
import sys

from fzn_multiset.errors import SolverError
from fzn_multiset.flatzinc.source import is_from_minizinc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
_INPUT_SUFFIXES = (".mzn", ".dzn", ".fzn", ".json")


def check_destination(proof: str, inputs: Iterable[str]) -> None:
    """A forgotten value would make the flag swallow the name of a model or of its data."""
    if proof.lower().endswith(_INPUT_SUFFIXES):
        raise SolverError(f"the proof would be written to {proof}, which is named like a model or its data")
    for path in filter(os.path.exists, inputs):
        if os.path.exists(proof) and os.path.samefile(proof, path):
            raise SolverError(f"the proof would overwrite {path}")


def keep(flatzinc: bytes, proof: str) -> str:
    kept = f"{proof}.fzn"
    try:
        with open(kept, "wb") as file:
            file.write(flatzinc)
    except OSError as error:
        raise SolverError(f"cannot keep the FlatZinc in {kept}: {error.strerror}") from None
    return kept


def lasting_path(path: str, proof: str) -> str:
    """The path to read. That is still MiniZinc's temporary file, through which messages are traced."""
    if path == "-":
        return keep(sys.stdin.buffer.read(), proof)
    if is_from_minizinc(path):
        with open(path, "rb") as file:
            keep(file.read(), proof)
    return path
