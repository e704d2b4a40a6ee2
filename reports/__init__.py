"""Results in; text, JSON, XML, HTML and regression tests out."""
