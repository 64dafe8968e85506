"""Spreadsheets in: files become sheets of text, and those become typed tables and rosters."""
