"""Finds a chain that refutes the present bounds within a region: by propagation, combination and cases."""

from __future__ import annotations

from fzn_multiset.certify import Unjustified
from fzn_multiset.certify.farkas import contradiction, written_out
from fzn_multiset.certify.narrowing import around, changed_by, propagate, trimmed
from fzn_multiset.certify.regions import Region, base
from fzn_multiset.proof import BadStep
from fzn_multiset.proof.chains import DEEPEST, Search
from fzn_multiset.proof.graph import positive
from fzn_multiset.proof.terms import ENDLESS, Term, undo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

    from fzn_multiset.certify.narrowing import Entry, Refutation
    from fzn_multiset.certify.writer import Literal, Move, Writer

# A clause with its name.
Lemma = tuple[str, "Sequence[Literal]"]

MOST_CASES = 3000
# A term with no more values is split before the wider ones.
_FEW_VALUES = 64
_FEW_TERMS = 24


class Refuter:
    """The caller supposes literals on the graph's trail, and takes them back."""

    def __init__(
        self, writer: Writer, region: Region, lemmas: Sequence[Lemma] = (), cases: int = MOST_CASES
    ) -> None:
        self._writer, self._graph, self._trail = writer, writer.graph, writer.graph.trail
        self._region, self._lemmas = region, lemmas
        self._order: list[Term] = []
        self._goals: Sequence[Term] = ()
        self._cases_left = cases

    def propagated(self, changed: Iterable[Term]) -> tuple[list[Move], bool]:
        """The moves to a fixpoint, and whether they end in a contradiction."""
        log: list[Entry] = []
        if self._propagate(self._around(changed), log):
            return trimmed(log)[0], True
        return [move for move, _, _ in log], False

    def refutation(self, changed: Sequence[Term]) -> list[Move]:
        log: list[Entry] = []
        # Propagation would creep towards what one combination shows, but that is dear in a large region.
        is_linear = len(changed) == 1 and changed[0].op == "sum" and len(self._region.opened) <= _FEW_TERMS
        if not (
            (is_linear and self._combine(log))
            or (len(changed) == 1 and self._factorise(changed, log))
            or self._propagate(self._around(changed), log)
            or self._combine(log)
            or self._propagate(sorted(self._region.parents, key=lambda each: each.serial), log)
            or self._combine(log)
        ):
            self._region = self._region.copy()
            new = self._spell_out_choices()
            self._goals, self._order = (
                changed,
                list(dict.fromkeys([*self._region.nearest(changed), *self._region.parents])),
            )
            return self._refute(new, log, 0)[0]
        return trimmed(log)[0]

    def _refute(self, queue: list[Term], log: list[Entry], depth: int) -> Refutation:
        while not (self._propagate(queue, log) or self._combine(log) or self._linearise(log)):
            self._cases_left -= 1
            self._writer.tick()
            literal = next(self._splits(), None)
            if literal is None or self._cases_left < 0 or depth > DEEPEST - 10:
                raise Unjustified
            term, bound = literal
            size, queue = len(self._trail), self._around([term])
            moves: list[Move] = []
            needed = {base(term)}
            if term.minus.tighten(1 - bound, self._trail):
                moves, needed = self._refute(queue, [], depth + 1)
            undo(self._trail, size)
            if needed.isdisjoint(changed_by(base(term))):
                return trimmed(log, (moves, needed))
            log.append((("(", term, bound, moves), base(term), needed))
            if not term.tighten(bound, self._trail):
                break
        return trimmed(log)

    def _around(self, changed: Iterable[Term]) -> list[Term]:
        return around(self._region, changed)

    def _propagate(self, start: Iterable[Term], log: list[Entry]) -> bool:
        return propagate(self._region, start, self._trail, log, self._apply_lemmas)

    def _apply_lemmas(self, log: list[Entry]) -> bool:
        for name, literals in self._lemmas:
            left = [(term, bound) for term, bound in literals if term.upper() >= bound]
            if not left or (len(left) == 1 and left[0][0].lower() < left[0][1]):
                log.append((name, base((left or literals)[0][0]), [base(term) for term, _ in literals]))
                if not (left and left[0][0].tighten(left[0][1], self._trail)):
                    return True
        return False

    def _combine(self, log: list[Entry]) -> bool:
        if weighted := contradiction(self._graph, self._region):
            log.append((("[", weighted), base(weighted[0][0]), [base(term) for term, _ in weighted]))
        return bool(weighted)

    def _spell_out_choices(self) -> list[Term]:
        """Each option of a maximum or an element, less the result, becomes a sum that can be combined."""
        region, before = self._region, len(self._region.parents)
        for term in list(region.opened):
            is_wide = term.op == "max" and any(each.upper() - each.lower() > 1 for each in term.args)
            if (is_wide or term.op == "element") and any(each.op == "sum" for each in region.parents[term]):
                region.reach([self._writer.law("shift", [term, term])], ())
        return list(region.parents)[before:]

    def _linearise(self, log: list[Entry]) -> bool:
        """Tries the sums again, with what the present bounds make linear of steps and products."""
        graph, whole, new = self._graph, self._region, []
        for term in whole.opened:
            if term.op == "product":
                for x, y in (term.args, term.args[::-1]):
                    for side in (x, x.minus):
                        if side.lower() not in (0, -ENDLESS) and (y.lower() >= 0 or x.lower() == x.upper()):
                            new.append(self._writer.law("distribute", [side, y], [1, -side.lower()]))
            for step in [positive(each) for each in term.args if term.op == "sum"]:
                if (
                    step.op == "step"
                    and step.lower() < step.upper()
                    and (x := step.args[0]).upper() - x.lower() == 1
                ):
                    new.append(tie := graph.difference(x, step))
                    for side, bound in ((tie, x.lower()), (tie.minus, -x.lower())):
                        log.append((("(", side, bound, [("{", [x], [side])]), base(tie), [base(x)]))
                        side.tighten(bound, self._trail)
        if not new and all(each.op != "product" for each in whole.opened):
            return False
        self._region = region = whole.copy()
        region.reach(new, ())
        try:
            if self._take_out_factors(log):
                return True
            fresh = _new_in(region, whole)
            return bool(new or fresh) and (self._propagate(fresh, log) or self._combine(log))
        finally:
            self._region = whole

    def _factorise(self, goals: Sequence[Term], log: list[Entry]) -> bool:
        """A sum of many products mostly needs no more than this."""
        whole, size, self._goals = self._region, len(self._trail), goals
        if sum([x.op == "product" for x in written_out(self._graph, whole, goals[0])[0]]) < 2:
            return False
        self._region = whole.copy()
        if (
            self._take_out_factors(log)
            or self._propagate(_new_in(self._region, whole), log)
            or self._combine(log)
        ):
            return True
        undo(self._trail, size)
        log.clear()
        self._region = whole
        return False

    def _take_out_factors(self, log: list[Entry]) -> bool:
        """Where products in a sum share a factor, what multiplies that is often 0."""
        graph, region = self._graph, self._region
        for term in map(base, self._goals):
            weights = written_out(graph, region, term)[0]
            products = [each for each in weights if each.op == "product"]
            uses: dict[Term, int] = {}
            for x in [x for each in products for x in each.args]:
                uses[x] = uses.get(x, 0) + 1
            groups: dict[Term, list[tuple[int, Term]]] = {}
            for each in products:
                other, factor = sorted(each.args, key=uses.__getitem__)
                groups.setdefault(factor, []).append((weights[each], other))
            for factor, pairs in [group for group in groups.items() if len(group[1]) > 1]:
                numbers = [*[weight for weight, _ in pairs], weights.get(factor, 0)]
                region.reach([self._writer.law("distribute", [*[x for _, x in pairs], factor], numbers)], ())
                rest = graph.total(pairs, numbers[-1])
                region.reach([graph.lowest_terms(pairs)[1]], ())
                for side in (rest, rest.minus):
                    size = len(self._trail)
                    found = side.minus.tighten(1, self._trail) and contradiction(graph, region)
                    undo(self._trail, size)
                    if found:
                        log.append((("(", side, 0, [("[", found)]), base(rest), [base(x) for x, _ in found]))
                        if not side.tighten(0, self._trail):
                            return True
        return False

    def _splits(self) -> Iterator[Literal]:
        """The case in which such a literal is false is tried first."""
        opened = self._region.opened
        for term in self._order:
            if term in opened:
                for each in map(positive, term.args):
                    if each.op == "step" and each.lower() < each.upper():
                        yield each.args[0], each.numbers[0]
                if term.op == "max" and term.lower() > term.least():
                    yield from [(x.minus, 1 - term.lower()) for x in term.args if x.upper() >= term.lower()]
                if term.op == "element" and (x := term.args[0]).lower() < x.upper():
                    yield x, max(x.lower(), term.numbers[0]) + 1 if x.upper() > term.numbers[0] else x.upper()
        free = [x for x in self._order if x.lower() < x.upper() and (x not in opened or x.op == "quotient")]
        for x in sorted(free, key=lambda each: max(each.upper() - each.lower(), _FEW_VALUES)):
            low, high = x.lower(), x.upper()
            if low < 0 < high or low == -ENDLESS:
                yield x, min(0, high)
            else:
                yield x, (low + high + 1) // 2 if high != ENDLESS else low + 1


def by_trying_all(region: Region, free: list[Term], trail: list[Any]) -> list[Move]:
    """Leaves the cases to the checker, which is far quicker at them, and runs them as it will."""
    terms = sorted(region.parents, key=lambda each: each.serial)
    # A gap in a free term shows in its tests, which spares the refreshing of a large element.
    tests = [
        test for x in terms if x not in region.opened for test, _, _ in x.sets if test not in region.opened
    ]
    moves = [side for x in (*tests, *terms) if x in region.opened or x in tests for side in (x, x.minus)]
    if not fails_throughout(free, moves, trail):
        raise Unjustified
    return [("{", free, moves)]


def fails_throughout(free: list[Term], moves: list[Term], trail: list[Any]) -> bool:
    """Whether the moves fail for all values of the free terms."""
    size = len(trail)
    try:
        Search(free, moves).fails(trail)
    except BadStep:
        return False
    finally:
        undo(trail, size)
    return True


def _new_in(region: Region, old: Region) -> list[Term]:
    return sorted(region.parents.keys() - old.parents.keys(), key=lambda each: each.serial)
