"""Tables of inputs and outputs, recorded from code that rotcheck cannot launch."""

from rotcheck.adapters.recordings.columns import column_names
from rotcheck.adapters.recordings.declarations import parse_declarations
from rotcheck.adapters.recordings.reader import Chunk, read_recording
from rotcheck.adapters.recordings.writer import write_recording

__all__ = ["Chunk", "column_names", "parse_declarations", "read_recording", "write_recording"]
