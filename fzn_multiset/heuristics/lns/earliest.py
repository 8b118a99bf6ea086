"""Builds a schedule from a list: each time in turn gets the least value that is left to it."""

import cython
from cython.cimports.fzn_multiset.engine.base import i32, le
from cython.cimports.fzn_multiset.engine.bounds import is_fixed, lower
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.search.brancher import Hints


@cython.final
@cython.cclass
class Earliest(Hints):
    """Of each hint, only the view counts."""

    @cython.cfunc
    @cython.exceptval(-1)
    def choose(self, store: Store) -> cython.bint:
        for index in range(self.tried, self.hints.size):
            view: i32 = self.hints.at[index].view
            if not is_fixed(store, view):
                store.assign(cython.address(self.tried), index)
                self.choice = le(view, lower(store, view))
                return True
        return False
