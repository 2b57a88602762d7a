"""Writes the scenarios and sources that are measured, and finds real samples."""
