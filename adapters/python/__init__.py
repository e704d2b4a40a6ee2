"""Prepares Python subjects: finds the interpreter, installs a release, writes the command."""
