"""The rules, one declaration each, under the names that docs/methods/multisets.md gives them."""
