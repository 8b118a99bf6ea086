"""Starts each subsolver when its time has come, gives out the turns, and drops those that stay fruitless.

It is stride scheduling: the turn goes to the subsolver whose work, divided by its share, is least.
Everything is counted in the store's units of work and never in seconds, so a seed repeats.
"""

from __future__ import annotations

from fzn_multiset.parameters.registry import SUBSOLVERS
from fzn_multiset.search.episodes import pause
from fzn_multiset.solve.bandit import FIRST_REWARD, LEAST_SHARE, Record
from fzn_multiset.subsolvers.interface import NotApplicable, TooEarly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_multiset.parameters.registry import Entry
    from fzn_multiset.search.episodes import Episode
    from fzn_multiset.subsolvers.interface import Episodes, Shared, Subsolver
    from fzn_multiset.subsolvers.report import Tally

    Needs = dict[str, tuple[Callable[[Shared], object], str]]

# What starting an episode costs.
_TURN_WORK = 1000
# A dropped subsolver is tried again once the run is so many times as long.
_RETRY_FACTOR = 8
# The least share of one that the user has turned on.
_FORCED_SHARE = 1.0
_FINDING_ROLES = ("finding", "relaxing")
_FINISHED, _DROPPED = "finished", "dropped as fruitless"
_NEVER = float("inf")
# Symmetry weakens every linear bound and most neighbourhoods, and our ordering often makes a proof short.
# So what needs `order` waits this much longer on a model that has one.
_WAIT_WITH_ORDERING = 25_000_000
# Waits spare the models that are soon proved, and one with an objective and no solution yet is hardly such.
_HASTE = 3

# What the words in an entry's `needs` ask of a run, and what the user is told if it lacks that.
_LASTING: Needs = {
    "free": (lambda run: run.is_free, "the search is not free (-f)"),
    "learning": (lambda run: run.parameters.learning, "learning is off"),
    "single": (lambda run: not run.is_enumerating, "several solutions are wanted"),
    "integers": (lambda run: not run.problem.completion, "the model has continuous variables"),
    "annotation": (lambda run: run.problem.phases, "the model has no search annotation"),
    "start": (lambda run: run.problem.warm_start, "the model has no warm start"),
    "objective": (lambda run: run.problem.objective is not None, "the model has no objective"),
    "sum": (lambda run: run.problem.objective_sum, "the objective is not a sum"),
    "decisions": (lambda run: run.problem.decisions, "no decision is open"),
}
# Turning a subsolver on overrides this.
_BY_DEFAULT: Needs = {
    "full": (lambda run: not run.parameters.is_plain, "learning is off, or the reasoning is not full"),
}
# These may come about during the search.
_PASSING: Needs = {
    "unsolved": (lambda run: run.best is None, "there was a solution without it"),
    "incumbent": (lambda run: run.best is not None, "there was no solution to start from"),
    "relaxation": (lambda run: run.relaxation and run.relaxation.is_ready, "the LP was not solved"),
}


class _Running:
    def __init__(self, entry: Entry, subsolver: Subsolver, record: Record) -> None:
        self.entry, self.subsolver, self.record = entry, subsolver, record
        self.episodes: Episodes = subsolver.episodes()
        self.forced_share = _FORCED_SHARE * (subsolver.shared.parameters.mode(entry.name) == "on")
        self.share = max(subsolver.weight, subsolver.least_share, self.forced_share, LEAST_SHARE)
        # Its work so far, each piece divided by the share that it had then.
        self.time = 0.0
        # How its last episode went, or None before the first.
        self.improved: bool | None = None
        self.note = ""


class Scheduler:
    def __init__(self, shared: Shared) -> None:
        self._shared, self._store = shared, shared.store
        # For each role, a factor on the shares. One of several workers may leave a role to the others.
        self.emphasis: dict[str, float] = {}
        self._waiting: dict[Entry, float] = {}
        self._running: dict[str, _Running] = {}
        self._refusals: dict[str, str] = {}
        self._time = 0.0
        self._current: _Running | None = None
        self._turn_start = self._solutions = self._progress = 0
        self._before: tuple[int | None, int, int, int] = None, 0, 0, 0
        self.reconsider()

    def reconsider(self) -> None:
        """Decides which of those that have not started can apply. Call again when the search turns free."""
        shared, mentions = self._shared, sum(self._store.sizes())
        for entry in SUBSOLVERS:
            if entry.name in self._running:
                continue
            mode = shared.parameters.mode(entry.name)
            refusal = "turned off" if mode == "off" else _lack(entry, shared, _LASTING)
            if mode == "auto":
                refusal = refusal or _lack(entry, shared, _BY_DEFAULT)
            if refusal:
                self._refusals[entry.name] = refusal
            else:
                self._refusals.pop(entry.name, None)
                self._waiting[entry] = 0 if mode == "on" else _wait_of(entry, shared, mentions)

    def next_episode(self) -> Episode:
        self._start_those_due()
        self._current = current = self._choose()
        self._turn_start, self._solutions = self._store.work(), current.subsolver.solutions
        self._before, self._progress = self._gap(current.subsolver), current.subsolver.progress
        try:
            return (
                next(current.episodes)
                if current.improved is None
                else current.episodes.send(current.improved)
            )
        except StopIteration:
            current.note, current.subsolver.due = _FINISHED, _NEVER
            return pause()

    def work_until_next(self) -> float:
        """How long the present episode may take before another subsolver should start or go on."""
        shared, current = self._shared, self._current
        dues = [due for entry, due in self._waiting.items() if due > shared.clock and self._wants(entry)]
        dues += [each.subsolver.due for each in self._running.values() if each.subsolver.due > shared.clock]
        return (
            (min(dues, default=_NEVER) - shared.clock)
            * max(1, current.share if current else 1)
            / self._haste()
        )

    def has_rivals(self) -> bool:
        """Whether another subsolver than the present one wants turns."""
        return len(self._ready()) > 1

    @property
    def role(self) -> str:
        assert self._current is not None
        return self._current.entry.role

    def note_solution(self) -> None:
        assert self._current is not None
        self._current.subsolver.solutions += 1

    def end_turn(self) -> bool:
        """Whether the turn found a solution."""
        current, shared, now = self._current, self._shared, self._store.work()
        assert current is not None
        self._current = None
        subsolver, record, work = current.subsolver, current.record, now - self._turn_start
        current.improved = found = subsolver.solutions > self._solutions
        solved = found and not shared.is_enumerating
        reward = self._reward(current, solved)
        record.add_turn(now, work, reward, solved=solved, progressed=subsolver.progress != self._progress)
        shared.clock += work * self._haste() / max(1, current.share)
        heuristics = [each.record for each in self._running.values() if each.entry.role in _FINDING_ROLES]
        share = max(record.share(subsolver, now, heuristics), current.forced_share)
        if share < LEAST_SHARE and not current.note:
            current.note, subsolver.due = _DROPPED, _RETRY_FACTOR * shared.clock
        current.share = max(share, LEAST_SHARE)
        current.time += (work + _TURN_WORK) / (current.share * (self.emphasis.get(current.entry.role) or 1))
        return found

    def share_of(self, role: str) -> float:
        return sum([each.share for each in self._ready() if each.entry.role == role])

    def statistics(self) -> dict[str, int]:
        totals: dict[str, int] = {}
        for each in self._running.values():
            for name, value in each.subsolver.statistics().items():
                totals[name] = totals.get(name, 0) + value
        return totals

    def tallies(self) -> dict[str, Tally]:
        found: dict[str, Tally] = {}
        for entry in SUBSOLVERS:
            if each := self._running.get(entry.name):
                unbooked = self._store.work() - self._turn_start if each is self._current else 0
                found[entry.name] = (
                    each.record.work + unbooked,
                    each.subsolver.solutions,
                    each.record.bounds,
                    each.note,
                )
            else:
                reason = self._refusals.get(entry.name) or _lack(entry, self._shared, _PASSING)
                found[entry.name] = 0, 0, 0, reason or "the search ended before its turn"
        return found

    def _haste(self) -> int:
        problem = self._shared.problem
        is_far = problem.objective is not None and self._shared.best is None and problem.ordering is None
        return _HASTE if is_far else 1

    def _wants(self, entry: Entry) -> bool:
        return self.emphasis.get(entry.role) != 0

    def _ready(self) -> list[_Running]:
        clock = self._shared.clock
        return [
            each for each in self._running.values() if each.subsolver.due <= clock and self._wants(each.entry)
        ]

    def _start_those_due(self) -> None:
        shared = self._shared
        for entry, due in list(self._waiting.items()):
            if due > shared.clock or not self._wants(entry) or _lack(entry, shared, _PASSING):
                continue
            # One that waits for its start builds on the root's bounds.
            if not any(entry.wait) or (not self._is_urgent() and shared.reach_root()):
                del self._waiting[entry]
                self._start(entry)

    def _start(self, entry: Entry) -> None:
        module, _, name = f"fzn_multiset.{entry.path}".rpartition(".")
        before = self._store.work()
        self._refusals[entry.name] = "the search ended while it was being built"
        try:
            subsolver = getattr(__import__(module, fromlist=[name]), name)(self._shared)
        except NotApplicable as refusal:
            self._refusals[entry.name] = str(refusal)
        except TooEarly as delay:
            self._waiting[entry] = delay.due
            del self._refusals[entry.name]
        else:
            now = self._store.work()
            self._running[entry.name] = each = _Running(entry, subsolver, Record(now, now - before))
            # One with a small share first lets the others have the turns that it would owe them.
            each.time = self._time + max(0, 1 / each.share - 1) * self._shared.parameters.turn / 4

    def _is_urgent(self) -> bool:
        return any(each.subsolver.is_urgent for each in self._ready())

    def _choose(self) -> _Running:
        if not (ready := self._ready()):
            if "vsids" not in self._running:
                self._start(next(entry for entry in SUBSOLVERS if entry.name == "vsids"))
                self._running["vsids"].subsolver.due = _NEVER
                self._running["vsids"].note = "ran only while nothing else could"
            ready = [self._running["vsids"]]
        # In a tie, one that had to wait for its start goes first.
        chosen = min(
            ready, key=lambda each: (not each.subsolver.is_urgent, each.time, not any(each.entry.wait))
        )
        # One that has had no turns for a while has not saved them up.
        self._time = chosen.time = max(self._time, chosen.time)
        if chosen.note == _DROPPED:
            chosen.note = ""
            chosen.record.retry(chosen.subsolver, self._store.work())
        return chosen

    def _gap(self, subsolver: Subsolver) -> tuple[int | None, int, int, int]:
        """The incumbent, the objective's bounds, and the upper one by which the subsolver is judged."""
        low, high = self._store.bounds(self._shared.problem.objective or 0)
        own = subsolver.own_bound()
        return self._shared.best, low, high, high if own is None else max(high, own)

    def _reward(self, current: _Running, solved: bool) -> float:
        if self._shared.problem.objective is None:
            return 0
        best, low, high, own = self._before
        new_best, _, new_high, new_own = self._gap(current.subsolver)
        current.record.bounds += new_high < high
        if solved and best is None:
            return FIRST_REWARD
        # A better solution from another worker is not its doing.
        gain = new_best - best if solved and new_best is not None and best is not None else 0
        return min(1, max(0, gain + own - new_own) / max(1, own - (low if best is None else best)))


def _lack(entry: Entry, shared: Shared, needs: Needs) -> str:
    """Why the subsolver cannot run, as far as these needs go, or nothing."""
    for word in entry.needs:
        if word in needs and not needs[word][0](shared):
            return needs[word][1]
    return ""


def _wait_of(entry: Entry, shared: Shared, mentions: int) -> float:
    is_ordered = "order" in entry.needs and shared.problem.ordering is not None
    work = entry.wait[0] + entry.wait[1] * mentions + _WAIT_WITH_ORDERING * is_ordered
    return work * shared.parameters.patience
