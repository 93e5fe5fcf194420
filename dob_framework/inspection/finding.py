"""What `dob info` warns of."""

from typing import NamedTuple


class Finding(NamedTuple):
    kind: str
    evidence: str
    remedy: str
