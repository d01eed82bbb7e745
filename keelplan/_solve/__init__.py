"""From the dated plan to the instance that the solver takes. Start at translator.py."""
