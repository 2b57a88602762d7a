"""This package writes the offers table, and reads it to be verified or to serve as contracts."""
