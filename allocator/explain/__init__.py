"""This package says why each request got its result. It reads the procedure's finished outcome and changes nothing.

`allocation.py` puts the parts together. To try something out, they use a ledger that is made for explaining alone.
"""
