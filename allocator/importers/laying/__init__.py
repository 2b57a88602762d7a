"""Lays the trains of any source onto the network. `layer.RouteLayer` is the entry."""
