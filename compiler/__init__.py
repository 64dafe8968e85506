"""Syntax tree and tables to the model, and what the model means."""
