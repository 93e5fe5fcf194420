"""The signals that ask a process to end, which it must survive long enough to tidy up."""

import signal


def ending_signals() -> list[signal.Signals]:
    """A hang-up is left out under `nohup`, which has set it to be ignored."""
    hang_up = getattr(signal, "SIGHUP", None)
    heeded = hang_up and signal.getsignal(hang_up) != signal.SIG_IGN
    return [signal.SIGTERM, *([signal.SIGHUP] if heeded else [])]
