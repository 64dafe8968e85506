"""Model to roster."""
