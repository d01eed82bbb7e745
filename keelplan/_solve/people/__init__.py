"""Choosing people for skills, and modes whose calendars differ. Start at `choosing.py`."""
