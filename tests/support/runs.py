"""Runs that end after so much work, and so at the same place on every machine."""

from itertools import count

from fzn_multiset.parameters.table import Parameters
from fzn_multiset.solve.session import Session


def run_for(model, ticks, *, known=None, **parameters):
    """The session after so many ticks of search, each of about a millisecond. Each solution is verified."""
    counted = count()

    def stop_in_time():
        if not session.loading and next(counted) > ticks:
            session.stop()

    checked = Parameters(**{"verify": True, "intermediate": True, **parameters})
    session = Session(lambda: model, checked, watch=stop_in_time, known=known)
    for _ in session.solutions():
        pass
    return session
