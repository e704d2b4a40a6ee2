"""One module for each family of operations, with all that is known about it in RECORDS."""
