"""The small ward that `wardplan init` writes."""
