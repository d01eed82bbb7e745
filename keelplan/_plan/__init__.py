"""The dated plan, its settings and its working time. Imports only the solver's model."""
