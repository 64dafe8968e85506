"""Public benchmark files to tables."""
