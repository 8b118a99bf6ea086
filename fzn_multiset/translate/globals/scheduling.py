"""cumulative and disjunctive."""

from __future__ import annotations

from fzn_multiset.translate.builder import at_most, negated
from fzn_multiset.translate.globals import are_modest, tick
from fzn_multiset.translate.table import posts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.translate.builder import Builder, Literal
    from fzn_multiset.translate.context import Context, Operand, Operands

    # The views of its start, duration and usage.
    Task = tuple[int, int, int]

# Beyond this many tasks, a literal for each pair costs more than it brings.
_MOST_TO_PAIR = 200


@posts("fzn_cumulative")
def cumulative(
    context: Context, starts: Operands, durations: Operands, usages: Operands, limit: Operand
) -> None:
    capacity = context.view(limit)
    tasks = list(zip(context.views(starts), context.views(durations), context.views(usages), strict=True))
    for _, duration, usage in tasks:
        for view in (duration, usage, capacity):
            context.require((view, 0))
        context.sum_at_most([(1, usage), (-1, capacity)], 0, (duration, 1))
    tasks = [task for task in tasks if context.upper(task[1]) > 0 and context.upper(task[2]) > 0]
    if sum([context.upper(usage) for _, _, usage in tasks]) <= context.lower(capacity):
        return
    if not are_modest(context, [capacity, *[view for task in tasks for view in task]]):
        _limit_load_at_starts(context, tasks, capacity)
    else:
        _post_profile(context, tasks, capacity)


def _post_profile(builder: Builder, tasks: list[Task], capacity: int) -> None:
    from fzn_multiset.propagators.globals.cumulative import Cumulative

    tasks = sorted(tasks, key=lambda task: -builder.upper(task[2]))
    starts, durations, usages = ([task[part] for task in tasks] for part in range(3))
    Cumulative(builder.store, starts, durations, usages, capacity)


def _post_sequence(builder: Builder, tasks: list[Task]) -> None:
    from fzn_multiset.propagators.globals.edge_finding import post_edge_finding
    from fzn_multiset.propagators.globals.sequence import Sequence

    starts = [task[0] for task in tasks]
    lengths = [builder.lower(task[1]) for task in tasks]
    Sequence(builder.store, starts, lengths)
    if len(tasks) > 2:
        post_edge_finding(builder.store, starts, lengths)


def _ends_by(builder: Builder, task: Task, time: int) -> Literal:
    return builder.at_most_literal([(1, task[0]), (1, task[1]), (-1, time)], 0)


def _limit_load_at_starts(builder: Builder, tasks: list[Task], capacity: int) -> None:
    """The load peaks when some task starts. This form is exact for numbers of any size."""
    for time, _, _ in tasks:
        tick(builder)
        loads = []
        for task in tasks:
            started = builder.at_most_literal([(1, task[0]), (-1, time)], 0)
            running = builder.all_of([started, negated(_ends_by(builder, task, time))])
            load = builder.variable(0, builder.upper(task[2]))
            builder.sum_equals([(1, load), (-1, task[2])], 0, running)
            builder.clause([running, at_most(load, 0)])
            loads.append((1, load))
        builder.sum_at_most([*loads, (-1, capacity)], 0)


@posts("fzn_disjunctive")
def disjunctive(context: Context, starts: Operands, durations: Operands, *, strict: bool = False) -> None:
    """Unless `strict`, a task of no duration may lie within another."""
    one = context.constant(1)
    tasks = [(context.view(s), context.view(d), one) for s, d in zip(starts, durations, strict=True)]
    for _, duration, _ in tasks:
        context.require((duration, 0))
    if not strict:
        tasks = [task for task in tasks if context.upper(task[1]) > 0]
    if are_modest(context, [view for task in tasks for view in task]):
        positive = all(context.lower(task[1]) > 0 for task in tasks)
        if len(tasks) > _MOST_TO_PAIR and (positive or not strict):
            _post_profile(context, tasks, one)
            return
        if positive and all(context.lower(task[1]) == context.upper(task[1]) for task in tasks):
            _post_sequence(context, tasks)
            return
    for place, first in enumerate(tasks):
        tick(context)
        for second in tasks[:place]:
            excuses = [] if strict else [at_most(first[1], 0), at_most(second[1], 0)]
            orders = [_ends_by(context, first, second[0]), _ends_by(context, second, first[0])]
            context.clause([*excuses, *orders])


@posts("fzn_disjunctive_strict")
def disjunctive_strict(context: Context, starts: Operands, durations: Operands) -> None:
    disjunctive(context, starts, durations, strict=True)
