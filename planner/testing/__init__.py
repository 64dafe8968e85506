"""Tests and properties of rule files."""
