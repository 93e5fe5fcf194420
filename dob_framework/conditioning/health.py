"""The causes of a drop or of an estimate that is not valid, and their counts."""

from collections import Counter
from collections.abc import Callable

WARMING_UP = "warming up"
NO_THRUST = "no thrust received"
STALE_THRUST = "thrust is stale"
CLOCKS_DIFFER = "thrust and velocity clocks differ"
EXCESS_THRUST = "thrust exceeds what the vessel can give"
NO_VELOCITY = "no velocity received"
STALE_VELOCITY = "velocity is stale"
GAP = "recovering from a gap"
VELOCITY_JUMP = "recovering from a velocity jump"
FROZEN = "velocity is frozen"
ZEROED = "velocity has dropped to zero"
COARSE = "an input is rounded too coarsely"
WORLD_TWIST = "twist is in the world frame"
CHECKING = "checking the inputs"
NO_ATTITUDE = "no roll or pitch for sensor_z"
NO_ROLL = "no roll for the coupling"
DOUBTFUL_STAMP = "stamp may be ahead"
NEW_DELAY = "adopting a delay"
LOST_THRUST = "thrust was lost"
IMPLAUSIBLE_VELOCITY = "velocity is implausible"
IMPLAUSIBLE_FORCE = "force is implausible"


class Health:
    def __init__(self, on_warning: Callable[[str], object] | None = None) -> None:
        self.received: Counter[str] = Counter()  # by input
        self.dropped: Counter[str] = Counter()  # by cause
        self.events: Counter[str] = Counter()  # restarts, gaps and patched samples
        self.not_valid: Counter[str] = Counter()  # estimates, by cause
        self.warnings: dict[str, str] = {}
        self._on_warning = on_warning

    def warn(self, kind: str, text: str) -> None:
        """Say each kind of thing once."""
        if kind not in self.warnings:
            self.warnings[kind] = text
            if self._on_warning:
                self._on_warning(text)

    def revise(self, kind: str, text: str, aloud: bool) -> None:
        """Warn of something whose explanation gets better. Only the latest is kept."""
        if aloud:
            self.warnings.pop(kind, None)
        self.warn(kind, text)
        self.warnings[kind] = text

    def summary(self) -> list[str]:
        groups = (("dropped", self.dropped), ("not valid", self.not_valid), ("events", self.events))
        return [
            f"{title}: " + ", ".join(f"{cause} ({count})" for cause, count in counts.most_common())
            for title, counts in groups
            if counts
        ]
