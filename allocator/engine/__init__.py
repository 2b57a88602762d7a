"""Selects and times paths under quotas and separations. It knows no railway."""
