"""The numbers that set a cascade's speed."""

from dataclasses import dataclass, replace

from dob_framework.vectors import Vec


@dataclass(frozen=True)
class Tuning:
    gains: tuple[float, ...]  # Γ of each stage, 1/s
    thresholds: tuple[float, ...]  # the n̂ above which each stage after the first is chosen
    process_noise: float  # of the UKFs, m/s per √s
    window: float  # of the WMA, s
    axis_gains: Vec = (1.0, 1.0, 1.0)
    printed: bool = False  # use the paper's noise ratio, switching and sigma points
    follows: bool = False  # quicken where the force calls for it

    def stretched(self, time: float) -> "Tuning":
        """The same for a vessel whose times and speeds are `time` times as large."""
        return replace(
            self,
            gains=tuple(gain / time for gain in self.gains),
            thresholds=tuple(threshold * time**1.5 for threshold in self.thresholds),
            process_noise=self.process_noise * time**0.5,
            window=self.window * time,
        )


PRINTED = Tuning((15.0, 15.0, 3.0, 0.2), (0.001, 0.005, 0.01), 0.01, 1.0, printed=True)
# For a vessel of 5 m.
AT_SEA = Tuning((5.0, 4.0, 1.3, 0.4), (0.0001, 0.0012, 0.0062), 0.0095, 0.75, follows=True)
