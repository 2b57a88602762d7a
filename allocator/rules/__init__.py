"""Turns requests into claims on what is limited, or into an implausibility. One module per kind of rule."""
