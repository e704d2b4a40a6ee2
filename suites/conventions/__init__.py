"""Works out from a subject's answers which conventions it follows."""
