"""The arithmetic: medians over seeds, and means over rows."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean, median_high

from fzn_multiset.batch.record import Record
from fzn_multiset.batch.recording import as_number, solution_times
from fzn_multiset.benchmark.rows import Row

# Chuffed's clock reads no finer than this.
SHORTEST_SECONDS = 0.001


@dataclass(frozen=True)
class Outcome:
    """The runs of one configuration on one row. Of two middle values, a median is the worse.

    The limit is on the whole process, or with `solver_time` on the time that the solver reports.
    """

    records: Sequence[Record]
    limit: float
    solver_time: bool = False

    @property
    def proved(self) -> bool:
        return 2 * sum(map(self._in_time, self.records)) > len(self.records)

    @property
    def failed(self) -> bool:
        return not self.proved and any(record.failed for record in self.records)

    @property
    def objective(self) -> float | None:
        """None if the median run found no solution."""
        return None if self.cost == math.inf else self.sign * self.cost

    @property
    def cost(self) -> float:
        """The objective such that lower is better, and infinite without one."""
        return median_high(
            math.inf if record.objective is None else self.sign * record.objective for record in self.records
        )

    @property
    def bound(self) -> float | None:
        """None if the median run reported none."""
        worst = median_high(
            math.inf if each.bound is None else -self.sign * each.bound for each in self.records
        )
        return None if worst == math.inf else -self.sign * worst

    @property
    def gap(self) -> float | None:
        """From the objective to the bound, as a percentage of the objective."""
        if not self.objective or self.bound is None:
            return None
        return 100 * abs((self.objective - self.bound) / self.objective)

    @property
    def sign(self) -> int:
        return -1 if any(record.method == "maximize" for record in self.records) else 1

    def seconds_to(self, cost: float) -> float:
        """When the median run first had a solution of at most this cost; infinite if it never had."""

        def seconds(record: Record) -> float:
            times = (time for time, objective in solution_times(record) if self.sign * objective <= cost)
            return min(times, default=math.inf)

        return max(SHORTEST_SECONDS, median_high(map(seconds, self.records)))

    def statistic(self, name: str) -> float | None:
        values = [as_number(record.statistics.get(name)) for record in self.records]
        known = [value for value in values if value is not None]
        return median_high(known) if known else None

    def settles(self, seeds: int, objective_counts: bool) -> bool:
        """Whether the median of `seeds` runs is known, however the rest would end."""
        late = [record.objective for record in self.records if not self._in_time(record)]
        alike = max(map(late.count, late), default=0) if objective_counts else len(late)
        return 2 * alike > seeds

    def median_seconds(self, clock: Callable[[Record], float]) -> float:
        """A run that proves nothing within the limit counts at the limit."""
        times = (clock(record) if self._in_time(record) else self.limit for record in self.records)
        return max(SHORTEST_SECONDS, median_high(times))

    def as_record(self, configuration: str) -> Record:
        """A stand-in for the median run."""
        first = self.records[0]
        status = "ALL_SOLUTIONS" if self.proved else "UNKNOWN"
        return replace(
            first, configuration=configuration, status=status, times=replace(first.times, wall=whole(self))
        )

    def _in_time(self, record: Record) -> bool:
        spent = _solver_seconds(record) if self.solver_time else record.times.wall
        return record.solved and spent <= self.limit


def _solver_seconds(record: Record) -> float:
    return (record.times.solve or 0) + (as_number(record.statistics.get("initTime")) or 0)


Column = dict[Row, Outcome]
Clock = Callable[[Outcome], float]


def whole(outcome: Outcome) -> float:
    """From the first process's start to its exit. CP-SAT is not charged for the front end that we give it."""
    return outcome.median_seconds(
        lambda record: record.times.wall - (as_number(record.statistics.get("frontEndTime")) or 0)
    )


def solver_only(outcome: Outcome) -> float:
    """What the solver reports for loading and search, so that presolving is not free."""
    return outcome.median_seconds(_solver_seconds)


def search_only(outcome: Outcome) -> float:
    return outcome.median_seconds(lambda record: record.times.solve or 0)


def mean(values: Iterable[float]) -> float | None:
    """Geometric; None of nothing."""
    listed = list(values)
    return geometric_mean(listed) if listed else None


def speed_ups(ours: Column, others: Iterable[Column], clock: Clock) -> dict[Row, float]:
    """For each of our rows that another ran, the quickest other's time over ours."""
    columns = list(others)
    return {
        row: min(times) / clock(outcome)
        for row, outcome in ours.items()
        if (times := [clock(column[row]) for column in columns if row in column])
    }


def proofs(column: Column) -> int:
    return sum(outcome.proved for outcome in column.values())
