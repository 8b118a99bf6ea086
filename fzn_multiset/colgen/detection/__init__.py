"""Finds rows that are tied together only through sums. Whatever does not fit is left out, which relaxes."""
