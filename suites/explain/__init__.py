"""Works out why a check failed."""
