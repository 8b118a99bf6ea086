"""The answer to why a model has no solution."""

from dataclasses import dataclass, field
from typing import Literal

_LONGEST_SHOWN_TEXT = 240


@dataclass(frozen=True)
class Culprit:
    """One constraint of a conflict. `indices` has the values of the loops around it, outermost first."""

    file: str
    line: int
    text: str
    name: str | None = None
    indices: dict[str, int | str] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        text = self.text if len(self.text) <= _LONGEST_SHOWN_TEXT else self.text[:_LONGEST_SHOWN_TEXT] + "..."
        name = f'"{self.name}": ' if self.name else ""
        indices = ", ".join(f"{index} = {value}" for index, value in self.indices.items())
        return f"{self.file}:{self.line}: {name}{text}" + (f"   with {indices}" if indices else "")


@dataclass(frozen=True)
class Explanation:
    """`str()` gives it as the command prints it."""

    status: Literal["UNSATISFIABLE", "SATISFIED", "UNKNOWN"]
    conflict: tuple[Culprit, ...] = ()
    # Whether it is proved that the conflict without any one of its constraints has a solution.
    minimal: bool = False

    def __str__(self) -> str:
        count = len(self.conflict)
        if self.status == "SATISFIED":
            return "The model has a solution, so there is no conflict to explain."
        if self.status == "UNKNOWN":
            return "The search was stopped before it could tell whether the model has a solution."
        if not count:
            return (
                "The declarations have no solution, even without the constraints. Look for an empty domain,\n"
                "a value in the data outside its variable's domain, or an undefined definition or objective."
            )
        head = (
            "This constraint cannot hold" if count == 1 else f"These {count} constraints cannot hold together"
        )
        lines = [f"{head}, given the declarations:", *(f"  {culprit}" for culprit in self.conflict)]
        if not self.minimal:
            lines.append("This is the smallest conflict found, and may not be minimal.")
        elif count > 1:
            lines.append("Without any one of them, the others can.")
        return "\n".join(lines)
