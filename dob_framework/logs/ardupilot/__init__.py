"""ArduPilot's DataFlash and telemetry logs."""
