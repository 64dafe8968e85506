"""Measure the `wardplan` command on public and synthetic instances."""
