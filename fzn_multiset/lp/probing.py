"""Objective probing once more, with the LP to bound and guide its episodes."""

from __future__ import annotations

from fzn_multiset.lp.guided import Guided
from fzn_multiset.subsolvers.probing import Probing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_multiset.subsolvers.interface import Episodes


class GuidedProbing(Guided):
    first_part, lasting_part = 0.15, 0.04

    def episodes(self) -> Episodes:
        for episode in Probing(self.shared).episodes():
            yield from self.search(episode.failures, [*episode.hints].copy, purpose=episode.purpose)
