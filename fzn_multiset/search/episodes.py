"""The unit of search, and the kinds of search that take turns."""

from __future__ import annotations

from fzn_multiset.search.restarts import ENDLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from fzn_multiset.engine.store import Propagator
    from fzn_multiset.search.brancher import Brancher, Hints

# What an episode or an arm is for. Finding ignores our ordering of symmetric rows, which only a proof
# needs. Proving is what several cores divide among themselves. The relaxation's arms do all three.
FINDING, BOUNDING, PROVING, RELAXING = range(4)

_SHARE_HALF_LIFE = 1000
# What starting an episode costs, in the store's units of work.
_EPISODE_WORK = 1000


class Episode:
    """Starts at the root, and ends at a solution or after so many failures or so much work.

    The hints decide first. Only once they have no more to say is the LP consulted, at each node.
    """

    def __init__(
        self,
        hints: Sequence[Brancher] = (),
        branchers: Sequence[Brancher] = (),
        failures: int = ENDLESS,
        work: int = ENDLESS,
        lp_propagator: Propagator | None = None,
        *,
        adjustable: bool = True,
        purpose: int = FINDING,
    ) -> None:
        self.hints = hints
        self.branchers = branchers
        self.failures = failures
        self.work = work
        self.lp_propagator = lp_propagator
        # Whether free search may cut it short, and put a hint for a much better objective first.
        self.adjustable = adjustable
        self.purpose = purpose
        self.plan: Hints | None = None


def offer(plan: Hints, failures: int) -> Episode:
    """For hints that probably are a solution. If they are not, it may repair them."""
    episode = Episode([plan], (), failures, adjustable=False)
    episode.plan = plan
    return episode


class Arm:
    """A kind of episode. Its share of the work sinks towards `least_share` while it finds nothing."""

    def __init__(self, episodes: Iterator[Episode], least_share: float, purpose: int = BOUNDING) -> None:
        self.episodes = episodes
        self.purpose = purpose
        self.time = 0.0
        self.share = 1.0
        self.least_share = least_share
        # While an arm expects to finish the search soon, no further one is loaded.
        self.is_confident = False
        # Set by free search before it hears of an episode: see `Contest.judge`.
        self.standing = 0.0

    def account(self, failures: int, work: int, improved: bool, emphasis: float = 1.0) -> None:
        self.adapt(failures, work, improved)
        self.time += (work + _EPISODE_WORK) / (self.share * emphasis)

    def adapt(self, failures: int, work: int, improved: bool) -> None:
        fading = self.share * 0.5 ** (failures / _SHARE_HALF_LIFE)
        self.share = 1.0 if improved else max(self.least_share, fading)

    def escort(self, episode: Episode) -> None:
        """May add to an episode of the model's own search, but not change its order."""

    def statistics(self) -> dict[str, int]:
        return {}
