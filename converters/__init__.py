"""Readers of plans, and writers of plans and project files. Enter by `formats`."""
