"""Turns requests into claims on what is limited, or finds them implausible. `kinds/` has one file per kind of rule."""
