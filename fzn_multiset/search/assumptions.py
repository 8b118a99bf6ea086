"""Decides given literals, and when one of them turns false, finds which of the others are to blame."""

import cython
from cython.cimports.fzn_multiset.engine.analysis import Analyser
from cython.cimports.fzn_multiset.engine.base import Lit, negate, to_pair
from cython.cimports.fzn_multiset.engine.bounds import cite, holds, is_false
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.brancher import Preferences


@cython.final
@cython.cclass
class Assumptions(Preferences):
    """It must decide first in its episode. `core` then has literals that cannot all hold, if any."""

    analyser: Analyser
    core = cython.declare(list, visibility="public")

    def __init__(self, store: Store) -> None:
        Preferences.__init__(self)
        self.analyser = Analyser(store)
        self.core = []

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        for index in range(self.tried, self.wishes.size):
            wish: Lit = self.wishes.at[index]
            if holds(store, wish):
                continue
            store.assign(cython.address(self.tried), index)
            self.choice = wish
            if is_false(store, wish):
                cite(store, negate(wish))
                self.analyser.find_decisions()
                blamed = self.analyser.involved
                self.core = [to_pair(wish), *[to_pair(blamed.at[place]) for place in range(blamed.size)]]
            return True
        if self.tried < self.wishes.size:
            self.rounds += 1
            store.assign(cython.address(self.tried), self.wishes.size)
        return False
