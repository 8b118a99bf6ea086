"""Feasibility jump and simulated annealing, to lower the penalty plus `price` times the objective."""

from __future__ import annotations

import cython
from cython.cimports.fzn_multiset.engine.base import LARGEST, i32, i64
from cython.cimports.fzn_multiset.engine.store import Store
from cython.cimports.fzn_multiset.heuristics.local.blame import Blame
from cython.cimports.fzn_multiset.heuristics.local.invariants import InvariantGraph
from cython.cimports.fzn_multiset.heuristics.local.kinds import KIND_COUNT
from cython.cimports.fzn_multiset.heuristics.local.moves import Mover
from cython.cimports.fzn_multiset.heuristics.local.nodes import DECISION, Change, Moment, is_limit, nearest
from cython.cimports.fzn_multiset.heuristics.local.response import Responder
from cython.cimports.fzn_multiset.search.brancher import RandomGenerator
from cython.cimports.libc.math import exp2, log2, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.heuristics.local.layout import Layout

# Each kind of move comes plain, and then with an ejection chain.
_STYLES = cython.declare(i32, 2 * KIND_COUNT)
_LONGEST_CHAIN = cython.declare(i32, 6)
_TRIES_TO_REPAIR = cython.declare(i32, 4)
_SAMPLES = cython.declare(i32, 12)
_MOST_BUMPS = cython.declare(i32, 16)
# More decisions than a move can change.
_MOST_KEPT = cython.declare(i32, 1024)
_ENDLESS = cython.declare(cython.double, 1e300)
_FADING = cython.declare(cython.double, 1.0003)


@cython.final
@cython.cclass
class Walker:
    """The kinds of move that get taken are tried more often."""

    store: Store
    graph: InvariantGraph
    blame: Blame
    mover: Mover
    responder: Responder | None
    rng: RandomGenerator
    has_objective: cython.bint
    # The best solution known; `is_news` if the walk found it.
    best: cython.pointer[i64]
    record = cython.declare(i64, visibility="readonly")
    is_news = cython.declare(cython.bint, visibility="public")
    moves = cython.declare(i64, visibility="readonly")
    fewest_broken = cython.declare(i32, visibility="readonly")
    price: cython.double
    increment: cython.double
    # By how much a move usually changes the objective.
    usual_change = cython.declare(cython.double, visibility="readonly")
    kind: i32
    taken: cython.pointer[cython.double]
    spent: cython.pointer[cython.double]
    odds: cython.pointer[cython.double]
    # The decisions and values of a move that was taken back.
    kept: cython.pointer[i64]
    kept_count: i32

    def __init__(
        self, store: Store, layout: Layout, responder: Responder | None, rng: RandomGenerator
    ) -> None:
        self.store, self.graph, self.responder, self.rng = store, layout.graph, responder, rng
        graph = self.graph
        self.blame = Blame(graph, rng)
        self.mover = Mover(layout, rng, store.tick)
        self.has_objective = graph.nodes[graph.objective].least < graph.nodes[graph.objective].most
        self.best = graph.number_array([0] * graph.count)
        self.kept = graph.number_array([0] * 2 * _MOST_KEPT)
        self.taken = cython.cast(cython.pointer[cython.double], graph.allocate(24 * _STYLES))
        self.spent = self.taken + _STYLES
        self.odds = self.spent + _STYLES
        self.record = LARGEST
        self.increment = self.usual_change = 1.0
        self.fewest_broken = graph.broken
        self.review_odds()
        self.note_progress()

    def can_move(self) -> bool:
        return self.graph.decisions.size > 0

    def best_value(self, number: i32) -> int:
        return self.best[number]

    def adopt(self, values: dict[int, int], objective: i64) -> None:
        """Hears of a better solution."""
        for number, value in values.items():
            self.best[number] = value
        self.record, self.is_news = objective, False

    def go_to_best(self) -> None:
        graph = self.graph
        for place in range(graph.decisions.size):
            number: i32 = graph.decisions.at[place]
            graph.assign(number, nearest(graph.nodes + number, self.best[number], 0))
        graph.settle()
        graph.commit()

    def measure_moves(self) -> None:
        """Sets `usual_change` from moves that it takes back."""
        graph = self.graph
        moment: Moment = graph.now()
        before: i64 = self.objective()
        total: cython.double = 0
        count: i32 = 0
        for _ in range(200):
            if self.propose(-1) and self.objective() != before:
                total += log2(abs(self.objective() - before))
                count += 1
            graph.undo(moment)
            self.pay()
        if count:
            self.usual_change = exp2(total / count)
        if self.price == 0:
            self.price = self.increment / self.usual_change

    def jump(self, work: i64) -> None:
        """Takes the best of some moves that ease one violation; if none gains, the violations weigh more."""
        graph = self.graph
        end: i64 = self.store.work() + work
        graph.aim_below(self.record)
        while self.store.work() < end and (graph.broken or self.has_objective):
            if not graph.broken and graph.goal_count:
                graph.aim_below(self.record)
            target: i32 = graph.objective
            if graph.broken and (
                graph.goal_count or self.objective() < self.record or self.rng.below(graph.broken + 2)
            ):
                target = graph.violated.at[self.rng.below(graph.broken)]
            if self.take_best_move(target) >= 0:
                self.bump()
            self.pay()
        graph.aim_below(LARGEST)

    def anneal(self, work: i64, hot: cython.double, cold: cython.double) -> None:
        """Cools from one temperature to the other."""
        graph = self.graph
        start: i64 = self.store.work()
        temperature: cython.double = hot
        steps: i64 = 0
        while self.store.work() < start + work:
            target: i32 = -1
            if self.rng.below(2):
                target = graph.objective
                if graph.broken:
                    target = graph.violated.at[self.rng.below(graph.broken)]
            moment: Moment = graph.now()
            before: i64 = self.objective()
            if self.propose(target) and self.is_bearable(self.loss(moment, before), temperature):
                self.taken[self.kind] += self.loss(moment, before) != 0
                self.take()
            else:
                graph.undo(moment)
            steps += 1
            if steps & 63 == 0:
                temperature = hot * exp2(log2(cold / hot) * (self.store.work() - start) / work)
                self.balance()
            self.pay()

    def respond(self, work: i64, hot: cython.double, cold: cython.double) -> None:
        """Anneals over one factor of the products, with the other solved for at each step."""
        graph = self.graph
        assert self.responder is not None
        start: i64 = self.store.work()
        self.responder.respond(_ENDLESS)
        self.responder.keep_response()
        self.take()
        while self.store.work() < start + work:
            moment: Moment = graph.now()
            before: i64 = self.objective()
            self.moves += 1
            temperature = hot * exp2(log2(cold / hot) * (self.store.work() - start) / work)
            tolerance = _ENDLESS if graph.broken else temperature * (20 - log2(1 + self.rng.below(1 << 20)))
            self.responder.change_leaders()
            if self.responder.respond(tolerance) and (
                graph.broken < moment.broken
                or (graph.broken == moment.broken and self.objective() - before <= tolerance)
            ):
                self.responder.keep_response()
                self.take()
            else:
                graph.undo(moment)
            self.pay()

    @cython.cfunc
    @cython.exceptval(check=False)
    def objective(self) -> i64:
        return self.graph.nodes[self.graph.objective].value

    @cython.cfunc
    @cython.exceptval(check=False)
    def loss(self, moment: Moment, before: i64) -> cython.double:
        loss = self.graph.penalty - moment.penalty + self.price * (self.objective() - before)
        return loss if abs(loss) > 1e-9 * moment.penalty else 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_bearable(self, loss: cython.double, temperature: cython.double) -> cython.bint:
        scale = self.price * temperature
        return loss <= 0 or (loss < 20 * scale and self.rng.below(1 << 30) < exp2(30 - loss / scale))

    @cython.cfunc
    @cython.exceptval(-1)
    def pay(self) -> cython.int:
        work: i64 = self.graph.work
        self.graph.work = 0
        return self.store.spend(work // 5 + 1)

    @cython.cfunc
    @cython.exceptval(-1)
    def take(self) -> cython.int:
        self.graph.commit()
        return self.note_progress()

    @cython.cfunc
    @cython.exceptval(-1)
    def note_progress(self) -> cython.int:
        graph = self.graph
        self.fewest_broken = min(self.fewest_broken, graph.broken)
        if not graph.broken and self.objective() < self.record:
            self.record, self.is_news = self.objective(), True
            graph.work += graph.decisions.size >> 1
            for place in range(graph.decisions.size):
                self.best[graph.decisions.at[place]] = graph.nodes[graph.decisions.at[place]].value
        return 0

    @cython.cfunc
    def take_best_move(self, target: i32) -> cython.double:
        """Gives the loss, which is positive if it took none."""
        graph = self.graph
        moment: Moment = graph.now()
        before: i64 = self.objective()
        least: cython.double = _ENDLESS
        kind: i32 = 0
        for sample in range(_SAMPLES):
            if self.propose(target) and self.loss(moment, before) < least and self.keep(moment):
                least, kind = self.loss(moment, before), self.kind
            graph.undo(moment)
            if least < 0 and sample >= _SAMPLES // 3:
                break
        if least <= 0:
            self.taken[kind] += least < 0
            for place in range(self.kept_count):
                graph.assign(self.kept[2 * place], self.kept[2 * place + 1])
            graph.settle()
            self.take()
        return least

    @cython.cfunc
    @cython.exceptval(check=False)
    def keep(self, moment: Moment) -> cython.bint:
        graph = self.graph
        self.kept_count = 0
        for place in range(moment.changes, graph.change_count):
            number: i32 = graph.changes[place].node
            if number >= 0 and graph.nodes[number].kind == DECISION:
                self.kept[2 * self.kept_count] = number
                self.kept[2 * self.kept_count + 1] = graph.nodes[number].value
                self.kept_count += 1
        return self.kept_count > 0

    @cython.cfunc
    @cython.exceptval(-1)
    def propose(self, target: i32) -> cython.bint:
        """Makes a move that lowers the target's value, or any move if that is -1."""
        graph, blame = self.graph, self.blame
        self.moves += 1
        if self.moves & 1023 == 0:
            self.review_odds()
        start: i64 = graph.work
        graph.work += 30
        draw = self.odds[_STYLES - 1] * self.rng.below(1 << 20) / (1 << 20)
        self.kind = 0
        while self.odds[self.kind] < draw:
            self.kind += 1
        if target < 0:
            target = graph.decisions.at[self.rng.below(graph.decisions.size)]
            wanted: i64 = blame.any_change(graph.nodes + target)
        elif target == graph.objective:
            wanted = -1 - cython.cast(i64, self.rng.below(cython.cast(i64, 2 * self.usual_change) + 1))
        else:
            wanted = -1
        moment: Moment = graph.now()
        is_made: cython.bint = blame.trace(target, wanted) and self.mover.make(
            self.kind % KIND_COUNT, blame.culprit, blame.wanted
        )
        if is_made:
            graph.settle()
            is_made = self.kind < KIND_COUNT or self.repair(moment)
        self.spent[self.kind] += graph.work - start
        return is_made

    @cython.cfunc
    @cython.exceptval(-1)
    def repair(self, start: Moment) -> cython.bint:
        """An ejection chain: for each constraint that the move breaks, another decision jumps to mend it."""
        graph, blame = self.graph, self.blame
        links: i32 = 0
        place: i32 = start.changes
        while place < graph.change_count and links < _LONGEST_CHAIN:
            change: Change = graph.changes[place]
            place += 1
            node = graph.nodes + max(change.node, 0)
            if change.node < 0 or not is_limit(node.kind) or node.value <= change.value:
                continue
            for _ in range(_TRIES_TO_REPAIR):
                if blame.trace(change.node, -1) and not self.has_moved(blame.culprit, start):
                    graph.assign(blame.culprit, graph.nodes[blame.culprit].value + blame.wanted)
                    graph.settle()
                    links += 1
                    break
        graph.work += (place - start.changes) >> 2
        return links > 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_moved(self, number: i32, start: Moment) -> cython.bint:
        graph = self.graph
        graph.work += (graph.change_count - start.changes) >> 3
        for place in range(start.changes, graph.change_count):  # noqa: SIM110 (a generator would be slow)
            if graph.changes[place].node == number:
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def review_odds(self) -> cython.void:
        total: cython.double = 0
        for kind in range(_STYLES):
            self.odds[kind] = sqrt((self.taken[kind] + 0.01) / (self.spent[kind] + 1000))
            total += self.odds[kind]
            self.taken[kind] *= 0.95
            self.spent[kind] *= 0.95
        so_far: cython.double = 0
        for kind in range(_STYLES):
            so_far += self.odds[kind] + 0.005 * total
            self.odds[kind] = so_far

    @cython.cfunc
    @cython.exceptval(check=False)
    def bump(self) -> cython.void:
        """Each bump is larger than the last, so old ones fade."""
        graph = self.graph
        start: i32 = self.rng.below(graph.broken + 1)
        for place in range(min(graph.broken, _MOST_BUMPS)):
            node = graph.nodes + graph.violated.at[(start + place) % graph.broken]
            graph.reweigh(node, node.weight + self.increment)
        if self.record < LARGEST and self.objective() >= self.record and not graph.broken:
            self.price += self.increment / self.usual_change
        self.increment *= _FADING
        self.renormalise(self.increment)

    @cython.cfunc
    @cython.exceptval(check=False)
    def balance(self) -> cython.void:
        """Keeps an annealing near the border of the solutions."""
        graph = self.graph
        start: i32 = self.rng.below(graph.broken + 1)
        for place in range(min(graph.broken, _MOST_BUMPS)):
            node = graph.nodes + graph.violated.at[(start + place) % graph.broken]
            graph.reweigh(node, min(1.1 * node.weight + 0.01 * self.price * self.usual_change, 1e12))
        if not graph.broken:
            self.price *= 1.01
        self.increment = 0.1 * self.price * self.usual_change
        self.renormalise(self.increment)

    @cython.cfunc
    @cython.exceptval(check=False)
    def renormalise(self, size: cython.double) -> cython.void:
        if size > 100:
            self.graph.rescale(1 / size)
            self.increment /= size
            self.price = max(self.price / size, 1e-6 / self.usual_change) if self.price else 0
