"""The engine selects and times paths under knapsack constraints and separations. It knows no railway.

`problem` explains its words. `solve` splits a problem into conflict groups, and `ranks` decides each group with the
help of `selection`, `ties` and `placement`. Those draw on three kinds of method: `exact`, `bounds` and `heuristic`.
"""
