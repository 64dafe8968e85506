"""Expressions and sentences to model families, a column of bindings at a time."""
