"""Lagrangian relaxation gives upper bounds for the selections that are too large to solve exactly."""
