"""Several plans on one workforce: merging them into one, and a result for each from the one run."""
