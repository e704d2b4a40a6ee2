"""Results in; text, XML and HTML out."""
