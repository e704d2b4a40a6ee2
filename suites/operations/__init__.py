"""One module for each group of operations. Its RECORDS hold their inputs, answers and laws."""
