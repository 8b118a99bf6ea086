"""Whether claimants can each get as many places as they need, if no place is shared."""

from __future__ import annotations

from collections.abc import Callable, Sequence


def can_serve(options: Sequence[Sequence[int]], needs: Sequence[int], spend: Callable[[int], object]) -> bool:
    holders: dict[int, int] = {}
    return all(
        _augment(options, holders, each, spend) for each, need in enumerate(needs) for _ in range(need)
    )


def _augment(
    options: Sequence[Sequence[int]], holders: dict[int, int], first: int, spend: Callable[[int], object]
) -> bool:
    """Gives the claimant one more place, by a shortest chain of others who move over."""
    # For each claimant reached: the place that it would give up, and to whom.
    gives: dict[int, tuple[int, int] | None] = {first: None}
    waiting = [first]
    for claimant in waiting:
        spend(3 * len(options[claimant]))
        for place in options[claimant]:
            if place not in holders:
                move: tuple[int, int] | None = (place, claimant)
                while move is not None:
                    holders[move[0]] = move[1]
                    move = gives[move[1]]
                return True
            if holders[place] not in gives:
                gives[holders[place]] = (place, claimant)
                waiting.append(holders[place])
    return False
