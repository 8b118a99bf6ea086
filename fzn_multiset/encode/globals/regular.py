"""regular, as clauses over the automaton unrolled into the smallest layered graph."""

from __future__ import annotations

from fzn_multiset.engine.views import TRUE, negated
from fzn_multiset.model.variables import IntSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.encode.builder import Builder
    from fzn_multiset.engine.views import Literal

    # For each target, the set of symbols that lead to it. Bit k of a set stands for the k-th symbol.
    Moves = dict[int, int]


def regular(
    builder: Builder,
    views: list[int],
    first: int,
    width: int,
    cells: tuple[int, ...],
    start: int,
    accepting: IntSet,
) -> None:
    moves: list[Moves] = [{} for _ in range(len(cells) // width + 1)]
    for place, target in enumerate(cells):
        if target:
            leaving = moves[place // width + 1]
            leaving[target] = leaving.get(target, 0) | 1 << place % width
    domains = []
    for view in views:
        low, high = builder.store.bounds(view)
        values = range(max(low, first), min(high + 1, first + width))
        domains.append(sum([1 << value - first for value in values if builder.store.allows(view, value)]))
    layers = _unroll(builder, moves, domains, start, accepting)
    if layers is None:
        builder.clause([])
        return
    nodes = [TRUE]
    for view, layer in zip(views, layers, strict=True):
        builder.store.tick()
        nodes = _post_layer(builder, view, first, nodes, layer)


def _unroll(
    builder: Builder, moves: list[Moves], domains: list[int], start: int, accepting: IntSet
) -> list[list[Moves]] | None:
    """For each position, its nodes' moves to those of the next. None if no word is accepted."""
    reached = [{start}]
    for domain in domains:
        builder.store.tick()
        reached.append(
            {to for state in reached[-1] for to, symbols in moves[state].items() if symbols & domain}
        )
    node_of = {state: 0 for state in reached.pop() if state in accepting}
    layers = []
    for domain in reversed(domains):
        builder.store.tick()
        # States with the same futures share a node.
        numbers: dict[frozenset[tuple[int, int]], int] = {}
        layer: list[Moves] = []
        following, node_of = node_of, {}
        for state in sorted(reached.pop()):
            leaving: Moves = {}
            for target, symbols in moves[state].items():
                if symbols & domain and target in following:
                    leaving[following[target]] = leaving.get(following[target], 0) | symbols & domain
            if leaving:
                node_of[state] = numbers.setdefault(frozenset(leaving.items()), len(layer))
                if node_of[state] == len(layer):
                    layer.append(leaving)
        layers.append(layer)
    return layers[::-1] if node_of else None


def _post_layer(
    builder: Builder, view: int, first: int, nodes: list[Literal], layer: list[Moves]
) -> list[Literal]:
    """Ties one position's nodes to its symbol, and gives the literals of the next position's nodes."""
    clause = builder.clause
    entering: dict[int, list[Literal]] = {}
    edges_by_symbols: dict[int, list[Literal]] = {}
    for node, leaving in zip(nodes, layer, strict=True):
        edges = [node] if len(leaving) == 1 else [builder.flag() for _ in leaving]
        if len(edges) > 1:
            builder.any_of(edges, node)
        for edge, (target, symbols) in zip(edges, leaving.items(), strict=True):
            entering.setdefault(target, []).append(edge)
            edges_by_symbols.setdefault(symbols, []).append(edge)
    members = {
        symbols: [first + bit for bit in range(symbols.bit_length()) if symbols >> bit & 1]
        for symbols in edges_by_symbols
    }
    values = sorted({value for each in members.values() for value in each})
    builder.restrict(view, IntSet.of(values))
    literals = {value: builder.equals(view, value) for value in values}
    supports = {value: [negated(literal)] for value, literal in literals.items()}
    for symbols, edges in edges_by_symbols.items():
        for value in members[symbols]:
            supports[value] += edges
        if len(members[symbols]) < len(values):
            options = [literals[value] for value in members[symbols]]
            for edge in edges:
                clause([negated(edge), *options])
    for support in supports.values():
        clause(support)
    return [builder.any_of(entering[target]) for target in range(len(entering))]
