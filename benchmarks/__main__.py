import argparse
from importlib import import_module

from dob_framework.threads import use_one_thread

PARTS = (
    "measured",
    "accuracy",
    "seas",
    "sensors",
    "agreement",
    "events",
    "learning",
    "stacks",
    "control",
    "positioning",
    "speed",
    "node",
    "soak",
)


def main() -> None:
    use_one_thread()
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--seeds", type=int, default=3, help="for each scenario")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    for part in arguments.parts or PARTS:
        import_module(f"benchmarks.{part}").main(range(1, arguments.seeds + 1))


if __name__ == "__main__":
    main()
