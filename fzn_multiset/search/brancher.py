"""What the search asks for decisions, the simplest such thing, and a source of chance."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import Lit, Lits, from_pair, i32, minus, never, push_lit, u64
from cython.cimports.fzn_multiset.engine.bounds import holds, is_false
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.libc.stdlib import free

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Item = TypeVar("Item")


class Brancher:
    def __init__(self) -> None:
        self.choice = never()

    def choose(self, store: Store) -> cython.bint:
        """Sets `choice` to a literal that is neither true nor false, or says that it has none.

        An episode's hint may also choose a false one, which ends the episode.
        """
        raise NotImplementedError


class Hints(Brancher):
    """Decides given literals in order, passing over those that are false.

    Warm starts, neighbourhoods and guesses at the objective are all preferences, so they lose no solution.
    """

    def __init__(self) -> None:
        self.hints = Lits(cython.NULL, 0, 0)
        self.tried = 0
        # How often all hints were settled: more than once means that a conflict undid some.
        self.rounds = 0

    def __dealloc__(self) -> None:
        free(self.hints.at)

    def clear(self) -> None:
        """Call at the root."""
        self.hints.size = self.tried = self.rounds = 0

    def prefer(self, view: i32, bound: int) -> None:
        self.hint(from_pair((view, bound)))

    def prefer_value(self, view: i32, value: int) -> None:
        self.prefer(view, value)
        self.prefer(minus(view), -value)

    def hint(self, lit: Lit) -> cython.int:
        return push_lit(cython.address(self.hints), lit)

    def choose(self, store: Store) -> cython.bint:
        for index in range(self.tried, self.hints.size):
            hint: Lit = self.hints.at[index]
            if not holds(store, hint) and not is_false(store, hint):
                store.assign(cython.address(self.tried), index)
                self.choice = hint
                return True
        if self.tried < self.hints.size:
            self.rounds += 1
            store.assign(cython.address(self.tried), self.hints.size)
        return False


class RandomGenerator:
    """A 64-bit linear congruential generator: the same on every platform, and free to import."""

    def __init__(self, seed: int) -> None:
        self.state = seed % 2**64

    def reseed(self, number: int) -> None:
        """Forked copies part ways by their numbers."""
        self.state = (self.below(2**63) + number) % 2**64

    def below(self, bound: u64) -> u64:
        multiplier: u64 = 6364136223846793005
        self.state = self.state * multiplier + 1
        mixed: u64 = (self.state ^ (self.state >> 32)) * multiplier
        return (mixed ^ (mixed >> 29)) % bound

    def pick(self, odds: dict[Item, float]) -> Item:
        items = list(odds)
        draw = sum(odds.values()) * self.below(1000) / 1000
        while len(items) > 1 and draw >= odds[items[len(items) - 1]]:
            draw -= odds[items.pop()]
        return items.pop()

    def shuffled(self, items: list[Item]) -> list[Item]:
        mixed = list(items)
        for index in range(1, len(mixed)):
            other = self.below(index + 1)
            mixed[index], mixed[other] = mixed[other], mixed[index]
        return mixed
