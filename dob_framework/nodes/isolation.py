"""Keeping the demo's, the tests' and the benchmark's nodes away from any real vessel."""

import os


def isolate(domain: int | None = None) -> None:
    """Confine this process and its children to localhost, in a DDS domain of their own."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(60 + os.getpid() % 40 if domain is None else domain)
    if os.environ.get("ROS_DISTRO") == "humble":  # which lacks the discovery range
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
