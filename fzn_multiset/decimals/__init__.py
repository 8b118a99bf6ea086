"""Restates a model whose floats the integers determine as one of integers only, exactly.

From the bottom up: `sums` and `draft` hold the integer model, `wide` computes in it with integers of any
size, and `numbers` and `relations` with fractions. `builtins` says what each constraint comes to, and
`restatement` finds the order in which they give every float its value. `objective` is optimised last.
"""
