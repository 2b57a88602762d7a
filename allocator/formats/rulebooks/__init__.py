"""Rulebooks from their files, with what a scenario changes in them."""
