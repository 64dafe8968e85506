"""Mending a published roster with the fewest changes."""
