"""Scores for each person, day and option, learned from past rosters."""
