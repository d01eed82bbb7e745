"""The record that one result hands to the next: its text, and its match to today's plan."""
