"""Subjects in another process, spoken to over stdin and stdout. See docs/reference/protocol.md."""

from rotcheck.adapters.protocol.command import split_command

__all__ = ["split_command"]
