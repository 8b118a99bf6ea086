"""Checks a proof line by line, and says what it establishes. docs/proofs.md describes the lines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.checker import first_violation
from fzn_multiset.flatzinc.model import Model
from fzn_multiset.flatzinc.normaliser import normalise
from fzn_multiset.model.variables import Value, Variable
from fzn_multiset.proof import HEADER, VERSION, BadStep, Unsupported
from fzn_multiset.proof.chains import Chain, Clause, Words
from fzn_multiset.proof.graph import positive
from fzn_multiset.proof.reading import Reading
from fzn_multiset.proof.symmetry import leading_pairs
from fzn_multiset.proof.terms import ENDLESS, Term


class Verdict(NamedTuple):
    """What a proof establishes.

    `status` is OPTIMAL_SOLUTION, UNSATISFIABLE, SATISFIED or UNKNOWN. `objective` is that of the solution in
    the proof, and no solution is better than `bound`.
    """

    status: str
    objective: int | None = None
    bound: int | None = None


def check(model: Model, lines: Iterable[bytes], source: str) -> Verdict:
    """Raises an InputError that names the first bad line."""
    try:
        checker = _Checker(model)
    except (Unsupported, BadStep) as refusal:
        raise InputError(f"no proof can be checked: {refusal}", model.source) from None
    number = 0
    try:
        for number, line in enumerate(lines, 1):
            text = line.decode("ascii", "replace")
            if number == 1:
                _check_header(line.decode("utf-8-sig", "replace"))
            elif not (text.isspace() or text.startswith("%")):
                if checker.verdict is not None:
                    raise BadStep("the proof goes on after its conclusion")
                checker.take(Words(text, checker.names))
        if checker.verdict is None:
            raise BadStep("the proof ends without a conclusion")
    except BadStep as fault:
        raise InputError(str(fault), source, number) from None
    return checker.verdict


def check_file(model: Model, path: str) -> Verdict:
    try:
        with open(path, "rb") as lines:
            return check(model, lines, path)
    except OSError as error:
        raise InputError(f"cannot read the proof: {error.strerror}", path) from None


def _check_header(line: str) -> None:
    start, _, version = line.strip().rpartition(" ")
    if start != HEADER:
        raise BadStep(f"this is no proof, which would start with {HEADER!r}")
    if version != str(VERSION):
        raise BadStep(f"the format's version is {version[:20]!r}, and this checker knows only {VERSION}")


class _Checker:
    """A solution is *wanted* if its gain is at least `wanted`. Bounds and clauses hold for those."""

    def __init__(self, written: Model) -> None:
        self.written, self.reading = written, Reading(normalise(written))
        self.graph = self.reading.graph
        self.names: dict[str, Any] = {}
        # Those that the model lacks. Forgetting one frees its memory.
        self.new_sums: dict[str, Term] = {}
        self.wanted: Any = -ENDLESS
        self.key: list[Term] | None = None
        self.has_rows = False
        self.solution: list[Value] | None = None
        self.verdict: Verdict | None = None

    def take(self, words: Words) -> None:
        kind = words.word()
        step = getattr(self, f"_on_{kind}", None)
        if step is None:
            raise BadStep(f"no line starts with {kind[:40]!r}")
        step(words)
        if not words.passes("\n"):
            raise BadStep("the line goes on after its end")

    def _on_term(self, words: Words) -> None:
        name, op, numbers, args = words.word(), words.word(), words.numbers(":"), words.terms("\n")
        if op != "variable":
            made, term = self.graph.made, self.graph.make(op, args, numbers)
            if op == "sum" and self.graph.made > made:
                self.new_sums[name] = positive(term)
        elif (term := self.graph.terms.get((op, tuple(args), tuple(numbers)))) is None:  # type: ignore[assignment]
            raise BadStep("the model has no such variable")
        self._define(name, term)

    def _define(self, name: str, term: Term) -> None:
        self.graph.is_refuted |= not (term.refresh([]) and term.minus.refresh([]))
        self.names[name], self.names[f"-{name}"] = term, term.minus

    def _on_law(self, words: Words) -> None:
        name, numbers, args = words.word(), words.numbers(":"), words.terms("\n")
        zero = self.graph.law(name, args, numbers)
        self.graph.establish(zero, 0)
        self.graph.establish(zero.minus, 0)

    def _on_apart(self, words: Words) -> None:
        numbers, whole = words.numbers(":"), words.term()
        self.graph.establish(self.graph.surplus(whole, words.terms("\n"), numbers), 0)

    def _on_rule(self, words: Words) -> None:
        name = words.word()
        self.names[name] = Chain(words.moves("\n"))

    def _on_clause(self, words: Words) -> None:
        name = words.word()
        self.names[name] = self._proved(words)

    def _on_bound(self, words: Words) -> None:
        clause = self._proved(words)
        if len(clause.terms) > 1:
            raise BadStep("a bound has at most one literal")
        self.graph.is_refuted |= clause.fails([])

    def _proved(self, words: Words) -> Clause:
        clause, chain = Clause(*words.pairs(":")), Chain(words.moves("\n"))
        if not (self.graph.is_refuted or clause.follows_by(chain)):
            raise BadStep("the chain ends without a contradiction")
        return clause

    def _on_forget(self, words: Words) -> None:
        while not words.passes("\n"):
            named = self.names.pop(name := words.word(), None)
            if named is None:
                raise BadStep(f"nothing has the name {name[:40]!r}")
            if isinstance(named, Term):
                self.names.pop(f"-{name}", None)
            if (term := self.new_sums.pop(name, None)) is not None:
                self.graph.terms.pop((term.op, term.args, term.numbers), None)

    def _on_improve(self, words: Words) -> None:
        if self.reading.gain is None:
            raise BadStep("the model has no objective")
        self.wanted = max(self.wanted, self._sign() * words.number() + 1)
        self.graph.establish(self.reading.gain, self.wanted)

    def _on_key(self, words: Words) -> None:
        if self.key is not None or self.has_rows:
            raise BadStep("a proof has only one key, and that comes before any rows")
        self.key = words.terms("\n")

    def _on_symmetry(self, words: Words) -> None:
        length, sources, targets = words.number(), words.terms(":"), words.terms("\n")
        if self.key is None or len(sources) != len(targets):
            raise BadStep("a symmetry needs a key before it, and one image for each variable")
        pairs = leading_pairs(self.reading, self.key, dict(zip(sources, targets, strict=True)))[
            : max(length, 0)
        ]
        comparison = self.graph.make(
            "compare", [*[image for _, image in pairs], *[part for part, _ in pairs]]
        )
        self.graph.establish(comparison.minus, 0)

    def _on_rows(self, words: Words) -> None:
        from fzn_multiset.proof.rows import Group
        from fzn_multiset.proof.totals import Column, require_plain

        name, numbers, leaves = words.word(), words.numbers(":"), words.terms(":")
        if len(numbers) != 1 or not 0 < numbers[0] <= len(leaves) or len(leaves) % numbers[0]:
            raise BadStep("the leaves do not make so many rows")
        require_plain(leaves)
        width = len(leaves) // numbers[0]
        rows = [leaves[start : start + width] for start in range(0, len(leaves), width)]
        group = Group(self.graph, rows, words.literals(":"), words.terms(":"), words.terms("\n"))
        self.has_rows = True
        for number in range(len(group.columns)):
            self._define(f"{name}.{number}", Column(self.graph, group, number))

    def _on_links(self, words: Words) -> None:
        from fzn_multiset.proof.totals import link

        link(self.graph, words.literals(":"), words.literals("\n"))

    def _on_count(self, words: Words) -> None:
        from fzn_multiset.proof.totals import Count

        name, function, number = words.word(), words.word(), words.number()
        if not words.passes(":"):
            raise BadStep("a count has one number")
        weighted = [(weight, term) for term, weight in words.literals("\n")]
        self._define(name, Count(self.graph, function, number, weighted))

    def _on_solution(self, words: Words) -> None:
        values: list[Value] = []
        for x in self.written.variables:
            if x.kind == "set":
                values.append(frozenset(words.numbers(";")))
            else:
                number = words.number()
                values.append(bool(number) if x.kind == "bool" and number in (0, 1) else number)
        if violation := first_violation(self.written, values):
            raise BadStep(f"this is no solution: {violation}")
        self.solution = values

    def _sign(self) -> int:
        return 1 if self.written.goal == "maximize" else -1

    def _on_conclude(self, words: Words) -> None:
        claim, gain, sign = words.word(), self.reading.gain, self._sign()
        objective: Any = None if self.solution is None else self.written.objective
        if isinstance(objective, Variable):
            objective = int(self.solution[objective.index])  # type: ignore[index, arg-type]
        # No solution has a larger gain.
        limit = max(self.wanted - 1, -ENDLESS if self.graph.is_refuted else gain.upper() if gain else ENDLESS)
        status = "UNKNOWN" if self.solution is None else "SATISFIED"
        if claim == "unsatisfiable" and limit == -ENDLESS:
            self.verdict = Verdict("UNSATISFIABLE")
        elif claim == "optimal" and objective == words.number() and sign * objective >= limit:
            self.verdict = Verdict("OPTIMAL_SOLUTION", objective, objective)
        elif claim == "bound" and gain is not None and sign * (bound := words.number()) >= limit:
            self.verdict = Verdict(status, objective, bound)
        elif claim == "open":
            self.verdict = Verdict(status, objective)
        else:
            raise BadStep("the steps do not establish this conclusion")
