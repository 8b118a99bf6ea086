% Nothing to redefine: the solver takes every integer and Boolean builtin.
