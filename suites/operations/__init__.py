"""One module for each group of related operations, with all that is known about them in RECORDS."""
