"""Station keeping in closed loop, and its scores."""

from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator


def hold(
    scenario: str, seed: int, feedforward: bool, model_error: float = 0.0
) -> tuple[float, float]:
    """The RMS position error and the thrust activity."""
    content = load_yaml(locate("scenario", scenario)) | {"model_error": model_error}
    loop = ClosedLoop(Simulator(content, seed=seed), feedforward)
    for _ in loop.run():
        pass
    return loop.position_error, loop.activity
