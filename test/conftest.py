import socket
import sys
from contextlib import suppress
from pathlib import Path

from hypothesis import settings

# The option `pythonpath` would do this, but Humble's pytest 6.2.5 lacks it.
sys.path[:0] = [str(Path(__file__).resolve().parents[level]) for level in (0, 1)]

from dob_framework.nodes.isolation import isolate
from dob_framework.threads import use_one_thread

_claim = socket.socket()


def free_domain():
    """A DDS domain that no other test process has. A port is a lock that ends with its owner."""
    for domain in range(20, 60):
        with suppress(OSError):
            _claim.bind(("127.0.0.1", 27300 + domain))
            return domain
    return None


def pytest_unconfigure():
    _claim.close()


use_one_thread()
isolate(free_domain())
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")
