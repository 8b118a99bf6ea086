"""Carries out the runs that suites ask for, seed by seed, and remembers every answer."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fzn_multiset.batch.plan import Instance, Run
from fzn_multiset.batch.record import Key, Record
from fzn_multiset.batch.runner import run_batch
from fzn_multiset.benchmark.direct import Command, run_commands
from fzn_multiset.benchmark.outcome import Column, Outcome
from fzn_multiset.benchmark.rows import Row
from fzn_multiset.benchmark.solvers import Case, Solver

Place = tuple[str, Row]
Plan = Mapping[str, Mapping[Row, Case]]


@dataclass(kw_only=True)
class Lab:
    instances: Path
    out: Path
    ours: Solver
    peers: dict[str, Solver]
    seeds: int = 3
    jobs: int = 1
    retry: bool = False
    most_rows: int | None = None
    longest_limit: float = float("inf")
    long_run: float = 60
    outside: Path | None = None
    sets: Sequence[str] = ()
    runs: dict[tuple[Row, Key], Record] = field(default_factory=dict)

    # For each instance that a solver got through MiniZinc: its row, and the records of all that did.
    answers: dict[Instance, tuple[Row, list[Record]]] = field(default_factory=dict)

    def file(self, name: str) -> Path:
        return self.instances / "benchmark" / name

    def some(self, rows: list[Row]) -> list[Row]:
        return list(dict.fromkeys(rows))[: self.most_rows]

    def limit(self, seconds: float) -> float:
        return min(seconds, self.longest_limit)

    def measure(
        self, plan: Plan, *, seeds: int | None = None, alone: bool = False, objective_counts: bool = False
    ) -> dict[str, Column]:
        """The outcome of each case, in the shape of the plan. Seeds that cannot move a median are skipped."""
        count = seeds or self.seeds

        def settled(case: Case, so_far: Outcome) -> bool:
            return so_far.settles(count if case.seeded else 1, objective_counts)

        return self._in_rounds(plan, count, 1 if alone else self.jobs, settled)

    def repeat(self, plan: Plan, times: int) -> dict[str, Column]:
        """For runs that are not meant to end in a proof: one at a time, and none skipped."""
        return self._in_rounds(plan, times, 1, lambda *_: False)

    def _in_rounds(
        self, plan: Plan, seeds: int, jobs: int, settled: Callable[[Case, Outcome], bool]
    ) -> dict[str, Column]:
        rows = dict.fromkeys(row for column in plan.values() for row in column)
        # Row by row, so that a drift in the machine's speed touches every column alike.
        cases = {(name, row): plan[name][row] for row in rows for name in plan if row in plan[name]}
        records: dict[Place, list[Record]] = defaultdict(list)
        for seed in range(1, seeds + 1):
            due = {
                place: replace(case.call, seed=seed)
                for place, case in cases.items()
                if not settled(case, Outcome(records[place], case.limit, case.solver_time))
            }
            for (name, row), record in self._run(due, jobs).items():
                records[name, row].append(record)
                self.runs[row, record.key] = record
                if isinstance(call := due[name, row], Run):
                    self.answers.setdefault(call.instance, (row, []))[1].append(record)
        return {
            name: {
                row: Outcome(records[name, row], case.limit, case.solver_time) for row, case in column.items()
            }
            for name, column in plan.items()
        }

    def _run(self, calls: Mapping[Place, Run | Command], jobs: int) -> dict[Place, Record]:
        results = self.out / "results.jsonl"
        runs = {place: call for place, call in calls.items() if isinstance(call, Run)}
        commands = {place: call for place, call in calls.items() if isinstance(call, Command)}
        records = run_batch([*runs.values()], results, jobs=jobs, retry=self.retry) if runs else []
        if commands:
            records += run_commands([*commands.values()], results, jobs=jobs, retry=self.retry)
        return dict(zip([*runs, *commands], records, strict=True))
