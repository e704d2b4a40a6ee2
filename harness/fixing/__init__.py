"""`rotcheck fix`: searches for small edits that remove findings, and verifies them."""
