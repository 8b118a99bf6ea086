"""Certifies the bounds of branch, cut and price. Column generation only suggests the duals.

Each row of the master is a total in the proof, and so is whatever the tree branches on. A leaf is a clause
that the checker's pricing shows, and the nodes above follow by resolution. That pricing is also run here, so
a bound that it would not confirm never reaches the engine.
"""

from __future__ import annotations

from itertools import count, pairwise

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.groups import Rows
from fzn_multiset.certify.prover import Prover
from fzn_multiset.certify.writer import Literal, Move
from fzn_multiset.model.variables import INFINITE
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.pricing import is_out_of_reach
from fzn_multiset.proof.terms import ENDLESS, Term
from fzn_multiset.proof.totals import Count, amounts_in, in_rows, link, written_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The dual that stands for a ban. It outweighs all that a pattern can gain.
_BAN = 2**64
# The pricing of one leaf is given up after so many ticks, each of some milliseconds, and more for each mode.
_MOST_TICKS, _TICKS_PER_MODE = 1000, 30


class Master:
    """Raises `Unjustified` or `BadStep`. The programme, its records and their rows are those of `colgen/`."""

    def __init__(self, prover: Prover, programme: Any) -> None:
        self._prover, self._graph, self._writer = prover, prover.graph, prover.writer
        self._programme, self._rows = programme, Rows(prover, programme)
        columns, graph = self._rows.columns, prover.graph
        self._counts: dict[Any, Term] = {}
        # For each link: what the rows add to it; and all of it, with its shared variables.
        self._shares = [
            [(w, columns[group][at]) for (group, at), w in x.terms.items()] for x in programme.links
        ]
        self._shares += [[(1, own[-1])] for own in columns]
        self._links = list(map(graph.total, self._shares))
        for number, each in enumerate(programme.links):
            if each.shared:
                shared = [(weight, self._rows.term(x)) for x, weight in each.shared.items()]
                self._links[number] = graph.total([*self._shares[number], *shared])
        self._link()
        self._bans: list[Term] = []
        for number in sorted(programme.limiting | programme.covering):
            low, high = programme.sides[number]
            if number in programme.limiting and self._largest_part(number) > high >= 0:
                self._bans.append(self._count("floor", high + 1, [(1, self._links[number])]))
            elif number in programme.covering and self._largest_part(number) > low > 0:
                self._links[number] = self._count("cap", low, [(1, self._links[number])])

    def _link(self) -> None:
        """A side that cannot be proved is left out, and so is one that only bounds the goal from below."""
        programme = self._programme
        links: list[Literal] = []
        demands: list[Literal] = []
        for number, (term, (low, high)) in enumerate(zip(self._links, programme.sides, strict=True)):
            goal_weight = programme.shared[0][0][number] if number == programme.cost_link else 0
            shared = written_out([(1, term)])[1]
            cases = shared[0][1] if len(shared) == 1 else None
            for sign, bound in ((1, low), (-1, -high)):
                side = term if sign > 0 else term.minus
                is_wanted = bound > -INFINITE and sign * goal_weight <= 0
                if number in programme.exact_demands and sign < 0:
                    continue
                if is_wanted and self._rows.prove(in_rows(self._graph, side), bound, cases):
                    (demands if number in programme.exact_demands else links).append((side, bound))
        text = self._writer.pairs(links), self._writer.pairs(demands)
        self._writer.show_refutation()
        try:
            link(self._graph, links, demands)
            self._writer.line("links", text[0], ":", text[1])
        except BadStep:  # a leaf may do without their being exact
            link(self._graph, [*links, *demands], [])
            self._writer.line("links", *text, ":")

    def _largest_part(self, number: int) -> int:
        totals = written_out([(1, self._links[number])])[0]
        groups = dict.fromkeys([group for each in totals for group in each.groups])
        found = [amounts_in(mode, totals) for group in groups for mode in group.modes]
        return max([0, *[max([constant, *map(max, by_item.values())]) for constant, by_item in found]])

    def _count(self, function: str, number: int, weighted: list[tuple[int, Term]]) -> Term:
        key = function, number, tuple(weighted)
        if key not in self._counts:
            writer, text = self._writer, self._writer.pairs([(term, weight) for weight, term in weighted])
            total = self._counts[key] = Count(self._graph, function, number, weighted)
            writer.know(total, name := writer.new_name("n"))
            writer.line("count", name, function, number, ":", text)
            for side in (total, total.minus):
                if side.least() > -ENDLESS:
                    writer.establish(side, side.least())
        return self._counts[key]

    def _row(self, key: Any) -> Term:
        """A row of the master: a link by its number, a cut, or how many rows meet some conditions."""
        if isinstance(key, int):
            return self._links[key]
        if isinstance(key.meaning, tuple):
            divisor, multipliers = key.meaning
            return self._count("floor", divisor, [(w, self._links[at]) for at, w in multipliers.items()])
        steps = [each for condition in key.meaning for each in self._steps(*condition)]
        return steps[0] if len(steps) == 1 else self._count("floor", len(steps), [(1, x) for x in steps])

    def _steps(self, sort: str, number: int, amount: int, group: Any) -> list[Term]:
        if sort == "value":
            column = self._rows.columns[group][number]
            return [self._count("step", sign * amount, [(sign, column)]) for sign in (1, -1)]
        shares = []
        for owner, (forms, columns) in enumerate(zip(self._rows.forms, self._rows.columns, strict=True)):
            if forms and group in (None, owner):
                places = self._rows.tops[owner] if sort == "mode" else forms[0].features
                weights = [(forms[0].features.get(at, {}).get(number), at) for at in places]
                shares += [(weight, columns[at]) for weight, at in weights if weight]
                shares += self._base(owner, number) if sort == "mode" else []
        return [self._count("step", amount, shares)]

    def _base(self, group: int, number: int) -> list[tuple[int, Term]]:
        """What the first options add to a link, by steps from one value of the hub to the next."""
        columns = self._rows.columns[group]
        bases: dict[int, int] = {}
        for form in sorted(self._rows.forms[group], key=lambda each: (each.hub, -sum(map(len, each.items)))):
            bases.setdefault(form.hub, form.base.get(number, 0))
        shares: list[tuple[int, Term]] = [
            (bases[min(bases)] + (number == self._programme.first_count + group), columns[-1])
        ]
        for before, hub in pairwise(bases):
            if rise := bases[hub] - bases[before]:
                shares.append((rise, self._count("step", hub, [(1, columns[form.hub_place])])))
        return shares

    def prove(self, root: Any, target: int | None, rounding: Any) -> None:
        """That the gain is at most the target, or without one that there is no solution."""
        writer, gain = self._writer, self._prover.reading.gain
        head = [] if target is None or gain is None else [(gain.minus, -target)]
        # Each record with the literals that rule its node out, and the clauses of its children so far.
        waiting: list[tuple[Any, list[Literal], list[str]]] = [(root, head, [])]
        while waiting:
            record, literals, clauses = waiting[-1]
            if record.bound <= (-INFINITE if target is None else target):
                moves = self._leaf(record, literals, rounding)
            elif not record.children:
                raise Unjustified
            elif len(clauses) < len(record.children):
                child = record.children[len(clauses)]
                waiting.append((child, [*literals, self._refusal(*child.decision)], []))
                continue
            else:
                moves = list(clauses)
            waiting.pop()
            if waiting:
                waiting[-1][2].append(writer.clause(literals, moves))
            else:
                writer.bound(literals, moves)
            if clauses:
                writer.line("forget", *clauses)

    def _refusal(self, key: Any, sign: int, value: int) -> Literal:
        """The opposite of a decision, which says that sign * something >= sign * value."""
        numbers = self._programme.shared_variables
        term = self._rows.term(numbers[key]) if isinstance(key, int) else self._row(key)
        return (term.minus, 1 - value) if sign > 0 else (term, value + 1)

    def _leaf(self, record: Any, literals: list[Literal], rounding: Any) -> list[Move]:
        """A dual is positive where the high side of its row binds."""
        duals = {key: dual for key, dual in zip(record.keys, record.duals, strict=True) if dual}
        weights = [(-_BAN, each) for each in (*self._bans, *map(self._row, record.bans))]
        if price := abs(duals.pop(self._programme.cost_link, 0)) if rounding else 0:
            # What the patterns cost beyond the links' rates is a whole number of steps.
            sign, step, rates = rounding
            cost = self._graph.total([(sign * w, x) for w, x in self._shares[self._programme.cost_link]])
            rated = [(-rate, self._links[number]) for number, rate in rates.items() if rate]
            steps = self._count("floor", step, [(1, cost), *rated])
            weights += [(-price * step, steps), *[(price * weight, term) for weight, term in rated]]
        weights += [(-dual, self._row(key)) for key, dual in duals.items()]
        weighted = [(weight, x) if weight > 0 else (-weight, x.minus) for weight, x in weights]
        with self._prover.denying(literals) as is_done:
            if is_done or self._graph.is_refuted:
                return []
            moves, is_done = self._limit_steps(sign, cost, steps) if price else ([], False)
            if is_done:
                return moves
            self._confirm(weighted)
        return [*moves, ("<", [(term, weight) for weight, term in weighted])]

    def _limit_steps(self, sign: int, cost: Term, steps: Term) -> tuple[list[Move], bool]:
        """Makes the moves from the gain's bound to that of the steps. Also says whether they fail."""
        number, trail = self._programme.cost_link, self._graph.trail
        gain: Any = self._prover.reading.gain
        side = self._links[number].minus if sign > 0 else self._links[number]
        most = -side.lower() - abs(self._programme.shared[0][0][number]) * gain.lower()
        if most == ENDLESS:
            raise Unjustified
        moves = [("(", cost.minus, -most, [("<", [(cost, 1), (side, 1)])]), steps.minus]
        return moves, not (cost.minus.tighten(-most, trail) and steps.minus.refresh(trail))

    def _confirm(self, weighted: list[tuple[int, Term]]) -> None:
        ticks, modes = count(), sum([len(own[-1].groups[0].modes) for own in self._rows.columns])

        def tick() -> None:
            self._writer.tick()
            if next(ticks) > _MOST_TICKS + _TICKS_PER_MODE * modes:
                raise Unjustified

        if not is_out_of_reach(weighted, tick):
            raise Unjustified
