"""Work on the results of earlier runs."""
