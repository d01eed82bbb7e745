"""The result, and its making from the solver's solution. Start at result.py and assembly.py."""
