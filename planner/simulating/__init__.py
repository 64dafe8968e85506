"""How a roster fares under random absence and demand."""
