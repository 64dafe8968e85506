"""A seeded mutation fuzzer. From `tests/`, run `python -m fuzz --help`.

Each target is a module. Its `case` makes some files from a seed, and its `attempt` uses them.
"""
