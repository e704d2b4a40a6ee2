"""One file per bundled Python library."""
