"""`dob simulate`."""

import argparse
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic, check_output
from dob_framework.files.yaml_file import built_in, locate
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vessel.vessel import Vessel


def configure(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(built_in("scenario"))
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a YAML file, or one of {names}")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="LOG",
        help=".csv, .mcap, .db3 or a new bag folder; .yaml copies the scenario for editing",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="default: the scenario's, or 0")
    parser.add_argument("--vessel", metavar="V", help="default: the scenario's")
    parser.add_argument(
        "--controller",
        choices=("none", "pid", "feedforward"),
        default="none",
        help="hold station in place of the scenario's own thrust",
    )
    parser.add_argument(
        "--weathervane", action="store_true", help="let the controller turn to the best heading"
    )
    parser.add_argument(
        "--wave-filter", action="store_true", help="let it steer by the calm motion"
    )


def run(arguments: argparse.Namespace) -> None:
    scenario, output = locate("scenario", arguments.scenario), arguments.output
    vessel = Vessel.load(arguments.vessel) if arguments.vessel else None
    simulator = Simulator.load(scenario, vessel, arguments.seed)
    check_output(output, [scenario, locate("vessel", arguments.vessel or simulator.vessel_source)])
    if output.suffix == ".yaml":
        with atomic(output) as scratch:
            scratch.write_bytes(scenario.read_bytes())
        print(f"scenario -> {output}")
        return
    loop = None
    if arguments.weathervane and arguments.controller == "none":
        raise InputError("--weathervane needs --controller pid or --controller feedforward")
    if arguments.wave_filter and arguments.controller != "feedforward":
        raise InputError("--wave-filter needs --controller feedforward")
    if arguments.controller != "none":
        feedforward = arguments.controller == "feedforward"
        loop = ClosedLoop(
            simulator, feedforward, arguments.weathervane, wave_filter=arguments.wave_filter
        )
    write_log(output, loop.run() if loop else simulator.run())
    print(f"{simulator.duration:g} s of {simulator.vessel.name} -> {output}")
    if loop:
        print(
            f"RMS position error {loop.position_error:.3f} m, thrust activity {loop.activity:.1f} N"
        )
        print(f"furthest from the target: {loop.furthest:.2f} m")
