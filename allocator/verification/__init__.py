"""Verification checks finished offers, and imports neither the allocator's rules nor its engine.

Start at `faults.find_faults`. The folders hold its parts:

- `offers` checks what each offer says against its request.
- `kinds` has one file for each kind of limit, and `limits` has what those files are built from.
- `guarantees` checks that no request was treated worse than the procedure promises.
"""
