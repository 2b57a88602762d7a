"""Checks offers against the limits and guarantees, with none of the allocator's constraint code."""
