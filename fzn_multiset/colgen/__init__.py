"""A solution of a packing as a multiset of row patterns: bounds by column generation, solutions by dives."""
