"""Loads a model into the engine, step by step."""

from __future__ import annotations

from fzn_multiset.engine.views import plain, signed, variable_of
from fzn_multiset.errors import InputError, SolverError
from fzn_multiset.model.variables import variables_in
from fzn_multiset.parameters import NAMED_VALUES
from fzn_multiset.search.problem import Problem
from fzn_multiset.structure import recognise
from fzn_multiset.translate.context import Context
from fzn_multiset.translate.posters import LAST, poster_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from fzn_multiset.model import Model
    from fzn_multiset.model.constraints import Constraint
    from fzn_multiset.model.multisets import Counts

    Result = TypeVar("Result")

# A variable with no more values than this is hardly a point in time.
_FEW_TIMES = 10


class Loaded:
    """A model in the engine: `problem` for the search, `context` to read its solutions."""

    def __init__(
        self,
        model: Model,
        *,
        reasoning: str = "full",
        free_search: bool = False,
        breaks_symmetry: bool = False,
        enumerating: bool = False,
        named_values: int = NAMED_VALUES,
        warn: Callable[[str], None],
        tick: Callable[[], None],
        notary: Any = None,
    ) -> None:
        """The `notary` is given if a proof is to be logged."""
        self.model = model
        # With these, another process can load it alike.
        self.options: dict[str, Any] = {
            "reasoning": reasoning,
            "free_search": free_search,
            "breaks_symmetry": breaks_symmetry,
            "enumerating": enumerating,
            "named_values": named_values,
        }
        self.amendments: list[tuple[Callable[..., object], tuple[object, ...]]] = []
        self._tick = tick
        draft = recognise(model) if reasoning == "full" else None
        if draft and notary is not None and not notary.accepts(draft.finished()):
            draft = None
        self.statistics = draft.statistics if draft else {}
        self.context = context = Context(draft.finished() if draft else model, reasoning)
        context.named_values = named_values
        if notary is not None:
            notary.attend(context)
        context.derived |= draft.derived if draft else {}
        self.problem = Problem(context.store)
        context.store.on_tick = tick
        # Those that the engine holds.
        self._variables = [each for each in context.model.distinct_variables() if each not in context.derived]
        context.declare_integers(self._variables)
        if sets := [each for each in self._variables if each.kind == "set"]:
            from fzn_multiset.translate.set_variables import declare_sets

            declare_sets(context, sets)
        self._post_constraints()
        if context.registry is not None:
            context.registry.relate_weights()
        if reasoning == "full" and context.counts_values() and context.may_use("sums of occurrences"):
            from fzn_multiset.encode.occurrences import relate_occurrences

            relate_occurrences(context)
        context.cover_booleans()
        if model.goals:
            (goal,) = model.goals
            self.problem.objective = signed(goal.sign, context.view(goal.operand))
        if enumerating:
            shown = variables_in([output.value for output in model.outputs])
            self.problem.shown = list(dict.fromkeys(context.parts(shown)))
        if model.annotations:
            from fzn_multiset.translate.annotations import Advice

            Advice(context, self.problem, warn).follow(model.annotations)
        if model.objective is not None:
            self.find_decisions()
            self._relate_objective()
        if context.registry is not None and (free_search or not self.problem.phases):
            self._use_matrices(breaks_symmetry)
        if context.shifts or context.wide_lookups or context.comparisons.is_in_use():
            from fzn_multiset.encode.links import post_links

            post_links(context)
        self.problem.descriptions = [
            each.describe for each in (context, context.registry) if each is not None
        ]

    def amend(self, function: Callable[..., Result], *arguments: object) -> Result:
        """The way to add to it before the search: calls `function(self, *arguments)`, as fresh workers will.

        So the function must be at the top of a module, and the arguments plain data that no longer change.
        """
        self.amendments.append((function, arguments))
        return function(self, *arguments)

    def _use_matrices(self, breaks_symmetry: bool) -> None:
        from fzn_multiset.structure.matrices import find_matrices

        context = self.context
        matrices = find_matrices(context.model)
        for matrix in matrices:
            rows = [context.views(row) for row in matrix]
            self.problem.partitions += [rows, [list(column) for column in zip(*rows, strict=True)]]
        if breaks_symmetry and matrices and not context.store.inconsistent:
            self._break_symmetry(matrices)

    def _break_symmetry(self, matrices: list[list[Counts]]) -> None:
        from fzn_multiset.multisets.ordering import order_columns, order_rows
        from fzn_multiset.structure.symmetry.orders import find_orders

        context, registry = self.context, self.context.multisets()
        multisets = elements = 0
        orders = find_orders(context.model, matrices, self._tick)
        if context.notary is not None:
            context.notary.see_orders(orders)
        for order in orders:
            rows = [registry.multiset(context.views(row)) for row in order.rows]
            if not order.row_classes and not order.column_classes:
                continue
            when = self.problem.ordering = self.problem.ordering or context.flag()
            if context.notary is not None:
                context.notary.see_ordering(when)
            order_rows(registry, rows, order.row_classes, when)
            order_columns(
                registry, [rows[number] for number in order.row_ranking], order.column_classes, when
            )
            multisets += sum(map(len, order.row_classes))
            elements += sum(map(len, order.column_classes))
        self.statistics |= {"symmetricMultisets": multisets, "symmetricElements": elements}

    def _post_constraints(self) -> None:
        context, constraints = self.context, self.context.model.constraints
        posters = {kind: poster_of(kind) for kind in dict.fromkeys(map(type, constraints))}
        if context.notary is not None:
            posters = {
                kind: (context.notary.poster(poster), rank) for kind, (poster, rank) in posters.items()
            }
        ranked: list[list[Constraint]] = [[] for _ in range(LAST + 1)]
        for constraint in constraints:
            rank = posters[type(constraint)][1]
            ranked[rank if isinstance(rank, int) else rank(constraint)].append(constraint)
        for rank, constraints in enumerate(ranked):
            if rank == LAST:
                context.restrict_booleans()
            for number, constraint in enumerate(constraints):
                if not number & 63:
                    self._tick()
                try:
                    posters[type(constraint)][0](context, constraint)
                except SolverError as error:
                    source = constraint.source
                    cause = f"{source.name}: {error}"
                    raise InputError(cause, context.model.source, source.line, source.column) from None

    def _relate_objective(self) -> None:
        from fzn_multiset.encode.objective import relate_objective

        assert self.problem.objective is not None
        if not self.context.store.inconsistent:
            self.problem.objective_sum = relate_objective(self.context, self.problem.objective)

    def find_decisions(self) -> None:
        context, problem = self.context, self.problem
        views = [view for phase in problem.phases for view in phase.views]
        if not views:
            views = context.parts([each for each in self._variables if not each.defined])
        assert problem.objective is not None
        problem.decisions = [
            view
            for view in dict.fromkeys(views)
            if variable_of(view) != variable_of(problem.objective)
            and context.lower(view) < context.upper(view)
        ]
        problem.products, problem.times = context.products, self._times

    def _times(self) -> list[int]:
        context = self.context
        views = context.starts or [plain(view) for view in context.comparisons.compared_views()]
        return [
            view for view in dict.fromkeys(views) if context.upper(view) - context.lower(view) > _FEW_TIMES
        ]
