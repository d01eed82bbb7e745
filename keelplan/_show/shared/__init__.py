"""The answers, rows and scales that every view shows. Imports no view."""
