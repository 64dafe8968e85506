"""The rule library, written in the language."""
