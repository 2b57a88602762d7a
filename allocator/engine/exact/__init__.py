"""The exact methods use CP-SAT, and can prove that a selection or a placement is the best."""
