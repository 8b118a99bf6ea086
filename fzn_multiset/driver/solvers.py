"""Asks MiniZinc about itself and about the solvers it knows."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from time import monotonic
from typing import Any

from fzn_multiset.driver.process import describe_exit, run
from fzn_multiset.errors import SolverError

OLDEST_MINIZINC = (2, 6)
NO_CHAIN_COMPRESSION = "--no-chain-compression"
_RECOMMENDED_MINIZINC = (2, 10)
_PATIENCE_SECONDS = 60


def ask(minizinc: str, *arguments: str, environment: Mapping[str, str] | None = None) -> str:
    """MiniZinc's standard output, or a SolverError with its complaint."""
    deadline = monotonic() + _PATIENCE_SECONDS

    def tick() -> None:
        if monotonic() > deadline:
            raise SolverError(f"{minizinc} gave no answer in {_PATIENCE_SECONDS} s")

    status, output, log = run([minizinc, *arguments], environment, tick)
    if status:
        raise SolverError(log.strip() or f"{minizinc} {describe_exit(status)}")
    return output


def configured_folder(minizinc: str, name: str) -> Path:
    """One of those that `minizinc --config-dirs` lists."""
    return Path(json.loads(ask(minizinc, "--config-dirs"), strict=False)[name])


def minizinc_version(minizinc: str) -> str:
    """The version of a MiniZinc that is new enough."""
    match = re.search(r"version ((\d+)\.(\d+)[.\d]*)", ask(minizinc, "--version"))
    if match is None:
        raise SolverError(f"{minizinc} does not give a MiniZinc version; check what that program is")
    if (int(match[2]), int(match[3])) < OLDEST_MINIZINC:
        needed = ".".join(map(str, OLDEST_MINIZINC))
        raise SolverError(
            f"{minizinc} is MiniZinc {match[1]}. Install {needed} or later "
            "from https://www.minizinc.org/downloads/"
        )
    return match[1]


def is_before_recommended(version: str) -> bool:
    return tuple(map(int, version.split(".")[:2])) < _RECOMMENDED_MINIZINC


def remedies(version: str) -> list[str]:
    """Older compilers can drop a constraint when they shorten chains of implications."""
    return [NO_CHAIN_COMPRESSION] * is_before_recommended(version)


def known_solvers(minizinc: str, environment: Mapping[str, str] | None = None) -> list[dict[str, Any]]:
    solvers: list[dict[str, Any]] = json.loads(
        ask(minizinc, "--solvers-json", environment=environment), strict=False
    )
    return solvers


def describe_solver(minizinc: str, name: str, environment: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The configuration that `minizinc --solver NAME` would use."""
    try:
        answer = ask(minizinc, "--solver-json", name, environment=environment)
    except SolverError as error:
        ids = {solver["id"].rpartition(".")[2] for solver in known_solvers(minizinc, environment)}
        raise SolverError(
            f"MiniZinc cannot use the solver {name!r} ({error}). It knows: {', '.join(sorted(ids))}"
        ) from None
    solver: dict[str, Any] = json.loads(answer, strict=False)
    return solver
