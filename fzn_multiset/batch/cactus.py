"""The geometry of a cactus plot: how many runs each configuration solves within a given time."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from fzn_multiset.batch.comparison import by_configuration
from fzn_multiset.batch.record import Record

_SHORTEST_SECONDS = 0.001


class Point(NamedTuple):
    x: float
    y: float
    record: Record


class Tick(NamedTuple):
    position: float
    label: str


class Cactus(NamedTuple):
    """Positions run from 0 to 1, rightwards for the count and upwards for the time."""

    curves: dict[str, list[Point]]
    count_ticks: list[Tick]
    time_ticks: list[Tick]


def cactus(records: Iterable[Record]) -> Cactus | None:
    """None if nothing was solved."""
    solved = {
        name: sorted((record for record in group if record.solved), key=_log_time)
        for name, group in by_configuration(records).items()
    }
    logs = [_log_time(record) for group in solved.values() for record in group]
    if not logs:
        return None
    low, high = math.floor(min(logs)), math.floor(max(logs)) + 1
    most = max(map(len, solved.values()))
    step = next(
        unit * 10**power for power in range(20) for unit in (1, 2, 5) if most <= 10 * unit * 10**power
    )
    right = math.ceil(most / step) * step

    def height(log: float) -> float:
        return (log - low) / (high - low)

    times = [
        unit * 10.0**power for power in range(low, high) for unit in ((1, 2, 5) if high - low < 4 else (1,))
    ]
    return Cactus(
        {
            name: [Point(rank / right, height(_log_time(each)), each) for rank, each in enumerate(group, 1)]
            for name, group in solved.items()
        },
        [Tick(count / right, str(count)) for count in range(0, right + 1, step)],
        [Tick(height(math.log10(time)), f"{time:g}") for time in (*times, 10.0**high)],
    )


def _log_time(record: Record) -> float:
    return math.log10(max(record.times.wall, _SHORTEST_SECONDS))
