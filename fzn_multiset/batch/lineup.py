"""Runs side by side: a row for each instance and seed, and a column for each configuration."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from fzn_multiset.batch.comparison import contradict, disagreements, is_better, is_witness, problem_of
from fzn_multiset.batch.discovery import natural_order
from fzn_multiset.batch.names import short_paths
from fzn_multiset.batch.record import Record


@dataclass(frozen=True)
class Row:
    """`version` tells apart rows whose files have one name and different contents."""

    instance: str
    version: str
    seed: int | None
    cells: dict[str, Record]
    disagrees: bool

    @property
    def method(self) -> str | None:
        methods = {record.method for record in self.cells.values()} - {None}
        return methods.pop() if len(methods) == 1 else None

    @property
    def models_differ(self) -> bool:
        """Two models may take the same data and ask different questions. Neither run need be wrong."""
        return any(
            one.problem_hash != other.problem_hash
            and (len({one.method, other.method} - {None}) > 1 or contradict(one, other))
            for one, other in combinations(self.cells.values(), 2)
        )

    @property
    def is_contest(self) -> bool:
        return len(self.cells) > 1 and not self.disagrees and not self.models_differ

    @property
    def best(self) -> float | None:
        found = [each.objective for each in self.cells.values() if is_witness(each)]
        return self._extreme(found, best=True)

    @property
    def bound(self) -> float | None:
        """The tightest. Before its first solution, a solver may print a bound that means nothing."""
        return self._extreme([each.bound for each in self.cells.values() if is_witness(each)], best=False)

    def is_best(self, record: Record) -> bool:
        best = self.best
        if best is None or record.objective is None or not is_witness(record):
            return False
        return not is_better(best, record.objective, self.method)

    def _extreme(self, values: Iterable[float | None], *, best: bool) -> float | None:
        if self.method not in ("minimize", "maximize") or self.disagrees or self.models_differ:
            return None
        choose = max if (self.method == "maximize") == best else min
        return choose((value for value in values if value is not None), default=None)


def line_up(records: Sequence[Record]) -> list[Row]:
    """Cells hold copies of the records, whose `configuration` is the name of their column."""
    clashes = disagreements(records)
    groups: dict[tuple[str, str, int | None], list[Record]] = defaultdict(list)
    for (instance, version), runs in _by_version(records):
        for record in runs:
            groups[instance, version, record.seed].append(record)
    rivals = {
        (record.model, record.configuration)
        for group in groups.values()
        for record in group
        if sum(other.configuration == record.configuration for other in group) > 1
    }
    models = short_paths(model for model, _ in rivals)

    def in_column(record: Record) -> Record:
        if (record.model, record.configuration) not in rivals:
            return record
        return replace(record, configuration=f"{record.configuration} on {models[record.model]}")

    rows = [
        Row(
            *place,
            cells={record.configuration: record for record in map(in_column, group)},
            disagrees=any(problem_of(record) in clashes for record in group),
        )
        for place, group in groups.items()
    ]
    return sorted(rows, key=lambda row: natural_order(f"{row.instance} {row.version} {row.seed}"))


def _by_version(records: Iterable[Record]) -> Iterator[tuple[tuple[str, str], list[Record]]]:
    by_instance = defaultdict(list)
    for record in records:
        by_instance[record.instance].append(record)
    for instance, runs in by_instance.items():
        # Lines of the first release have no fingerprint of the data alone.
        data_of = {run.problem_hash: run.data_hash for run in runs if run.data_hash}
        by_data = defaultdict(list)
        for run in runs:
            is_one_data = len(set(data_of.values())) < 2
            by_data["" if is_one_data else data_of.get(run.problem_hash, run.problem_hash)].append(run)
        versions = defaultdict(list)
        for data, group in by_data.items():
            was_edited = len(set(map(problem_of, group))) > len({run.model for run in group})
            for run in group:
                versions[run.problem_hash if was_edited else data].append(run)
        yield from (((instance, version), group) for version, group in versions.items())
