"""A MiniZinc solver with first-class multisets."""

__version__ = "0.1.0"
