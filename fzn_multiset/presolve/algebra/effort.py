"""A budget of work, so that reasoning gives up at the same point in every run."""

from __future__ import annotations

from collections.abc import Callable

# Between two looks at the time limit.
_STEPS_PER_TICK = 2000


class Exhausted(Exception):
    """The budget is spent."""


class Effort:
    """A step takes about a microsecond. `tick` may stop the run by raising."""

    def __init__(self, steps: int, tick: Callable[[], None] = lambda: None) -> None:
        self.left = steps
        # So many steps are held back for a later stage.
        self.reserve = 0
        self.fell_short = False
        self._tick = tick
        self._next_tick = steps - _STEPS_PER_TICK

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < self._next_tick:
            self._next_tick = self.left - _STEPS_PER_TICK
            self._tick()
        if self.left < self.reserve:
            self.fell_short = True
            raise Exhausted
