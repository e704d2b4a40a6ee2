"""What the server of forked.py does once, so that no fork has to: imports, and filling caches."""

import pytest  # noqa: F401
from subjects import adapter_of

import rotcheck.cli.output
import rotcheck.plugin.items
import rotcheck.running.tracing

rotcheck.check(adapter_of("norm"), only="norm/accuracy/general", effort="quick")
