"""Decides given literals, and when one of them turns false, finds which of the others are to blame."""

import cython
from cython.cimports.fzn_multiset.engine.analysis import Analyser
from cython.cimports.fzn_multiset.engine.base import Lit, negate, to_pair
from cython.cimports.fzn_multiset.engine.bounds import cite, holds, is_false
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.brancher import Hints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


@cython.final
@cython.cclass
class Assumptions(Hints):
    """It must decide first in its episode. `core` then has literals that cannot all hold, if any."""

    analyser: Analyser
    core = cython.declare(list, visibility="public")
    # For a proof: it hears each core while the decisions behind it still stand.
    on_core: Any = cython.declare(object, visibility="public")

    def __init__(self, store: Store) -> None:
        Hints.__init__(self)
        self.analyser = Analyser(store)
        self.core = []

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        for index in range(self.tried, self.hints.size):
            hint: Lit = self.hints.at[index]
            if holds(store, hint):
                continue
            store.assign(cython.address(self.tried), index)
            self.choice = hint
            if is_false(store, hint):
                cite(store, negate(hint))
                self.analyser.find_decisions()
                blamed = self.analyser.involved
                self.core = [to_pair(hint), *[to_pair(blamed.at[place]) for place in range(blamed.size)]]
                if self.on_core is not None:
                    self.on_core(self.core)
            return True
        if self.tried < self.hints.size:
            self.rounds += 1
            store.assign(cython.address(self.tried), self.hints.size)
        return False
