"""The search tree and what steers it: branchers, VSIDS, hints, episodes and restarts."""
