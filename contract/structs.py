"""What the subject's side needs of msgspec. Another interpreter gets guest_structs.py instead."""

from msgspec import Struct
from msgspec.json import encode
from msgspec.structs import asdict

__all__ = ["Struct", "asdict", "encode"]
