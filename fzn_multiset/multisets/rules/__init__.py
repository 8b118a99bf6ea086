"""The rules, one declaration each, under the names that docs/rules.md gives them."""
