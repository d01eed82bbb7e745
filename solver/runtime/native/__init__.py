"""From a kernel's Python to machine code that runs without numba.

Only `compiler`, with its parts `entry` and `references`, imports numba. It is itself imported only
when a kernel is not in the `store`.
"""
