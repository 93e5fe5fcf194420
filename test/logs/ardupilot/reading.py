"""What a reader makes of an ArduPilot log. Without pymavlink, a test that imports this skips."""

import pytest
from logs.reading import motion, read

__all__ = ["V1", "motion", "read"]

V1 = pytest.importorskip("pymavlink.dialects.v10.ardupilotmega", reason="no pymavlink")
