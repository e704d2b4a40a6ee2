import sys
from pathlib import Path

# The package `manual`, which finds, writes and runs the parts of the docs.
sys.path.append(str(Path(__file__).parents[2] / "tools"))
