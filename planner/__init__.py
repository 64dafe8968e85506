"""Hospital rosters from rules that a ward manager can read."""
