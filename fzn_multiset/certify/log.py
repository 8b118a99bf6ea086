"""The proof of one run, from its first line to its conclusion."""

from __future__ import annotations

from fzn_multiset.certify.notary import Notary
from fzn_multiset.certify.prover import Prover
from fzn_multiset.errors import SolverError
from fzn_multiset.model import Model, gains_of
from fzn_multiset.model.variables import Value
from fzn_multiset.proof import HEADER, VERSION
from fzn_multiset.proof.reading import Reading
from fzn_multiset.proof.terms import ENDLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import IO


class Log:
    """A failure to write does not disturb the search. It is reported at the end."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._file: IO[str] | None = None
        self._error: OSError | None = None
        self.notary: Notary | None = None

    def begin(self, model: Model) -> Notary:
        """Raises Unsupported, and then leaves the file as it was."""
        reading = Reading(model)
        self._open()
        self.notary = Notary(Prover(reading, self.write), lambda: self._error is not None)
        return self.notary

    def _open(self) -> None:
        try:
            self._file = open(self._path, "w", encoding="ascii", newline="\n", buffering=1 << 16)  # noqa: SIM115
        except OSError as error:
            raise SolverError(f"cannot write the proof to {self._path}: {error.strerror}") from None
        self.write(f"{HEADER} {VERSION}\n")

    def write(self, text: str) -> None:
        if self._error is None:
            try:
                self._file.write(text)  # type: ignore[union-attr]
            except OSError as error:
                self._error = error

    def conclude(self, best: Sequence[Value] | None, is_complete: bool, warn: Callable[[str], None]) -> None:
        """`best` has the values of the variables as they were written. A complete search must be matched."""
        notary, claim = self.notary, "open"
        if self._file is None:
            self._open()
        if best is not None:
            self.write(f"solution {' '.join(map(_words, best))}\n")
        if notary is not None and not notary.is_loading:
            notary.writer.tick = lambda: None
            if is_complete:
                notary.recorder.record_refutation()
            notary.writer.show_refutation()
            claim = _claim(notary, best)
            if notary.left_out:
                warn(f"no proof covers these, so they were left out: {', '.join(notary.left_out)}")
        self.write(f"conclude {claim}\n")
        self.close()
        if self._error is not None:
            raise SolverError(f"cannot write the proof to {self._path}: {self._error.strerror}")
        if notary is not None and notary.failure is not None:
            raise SolverError(f"the proof stops short, since no justification was found for {notary.failure}")
        if is_complete and not claim.startswith(("optimal", "unsatisfiable")):
            raise SolverError("the search is complete, but its proof is not")

    def close(self) -> None:
        try:
            if self._file is not None:
                self._file.close()
        except OSError as error:
            self._error = self._error or error


def _words(value: Value) -> str:
    return " ".join([*map(str, sorted(value)), ";"]) if isinstance(value, frozenset) else str(int(value))


def _claim(notary: Notary, best: Sequence[Value] | None) -> str:
    """The most that the lines so far establish."""
    gain, goals = notary.prover.reading.gain, notary.prover.reading.model.goals
    limit = max(notary.wanted - 1, -ENDLESS if notary.graph.is_refuted else gain.upper() if gain else ENDLESS)
    if limit in (-ENDLESS, ENDLESS):
        return "unsatisfiable" if limit < 0 else "open"
    if best is not None and (reached := gains_of(goals, best)[0]) >= limit:
        return f"optimal {goals[0].sign * reached}"
    return f"bound {goals[0].sign * limit}"
