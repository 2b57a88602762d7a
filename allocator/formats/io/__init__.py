"""This package reads and writes files as people save them. It knows no railway."""
