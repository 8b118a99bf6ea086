"""How a propagator tells what it stands for, to whoever wants to see the model in another form."""

from collections.abc import Sequence
from typing import Protocol

from fzn_multiset.engine.views import TRUE, Literal, Term

# A weight, which counts where the literal holds.
Step = tuple[int, Literal]


class Listener(Protocol):
    def at_most(
        self, terms: Sequence[Term], limit: int, condition: Literal = TRUE, steps: Sequence[Step] = ()
    ) -> None:
        """condition -> terms + steps <= limit."""

    def implied(self, terms: Sequence[Term], steps: Sequence[Step], limit: int) -> None:
        """terms + steps <= limit, which follows from other constraints."""

    def maximum(self, result: int, views: Sequence[int]) -> None: ...

    def product(self, x: int, y: int, result: int) -> None: ...

    def at_least_chosen(self, result: int, selectors: Sequence[Literal], views: Sequence[int]) -> None:
        """Exactly one selector holds, and the result is at least its view."""

    def lookup(self, result: int, selectors: Sequence[Literal], values: Sequence[int]) -> None:
        """Exactly one selector holds, and the result is its value."""

    def distinct(self, views: Sequence[int]) -> None: ...

    def circuit(self, loops: Sequence[Literal], arcs: Sequence[dict[int, Literal]]) -> None:
        """The nodes whose loops are false form one cycle. `arcs` gives each node's possible successors."""
