"""Stage I for several projects: the least weighted lateness. Start at baseline.py."""
