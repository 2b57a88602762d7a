"""The phases and rounds of the allocation, and what is said about their results."""
