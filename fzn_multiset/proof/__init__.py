"""The format of proofs, and their checker. It shares the reader and the model with the solver, and no more.

In reading order: `terms` and `globals` (functions with bounds), `graph` and `formulas` (making them),
`reading` and `collections` (the model as terms), `chains` (refutations), `symmetry`, `checker`, and last what
only packings need: `rows`, `totals` and `pricing`.
"""

HEADER = "fzn-multiset proof"
VERSION = 1


class BadStep(Exception):
    """A line of a proof is malformed, or does not follow. The text says why."""


class Unsupported(Exception):
    """The format cannot speak of some part of the model. The text says which."""
