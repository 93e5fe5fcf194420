"""Keeping the memory file up to date, without a slow or failing disk holding up the estimate."""

import math
from threading import Thread

from dob_framework.conditioning.health import Health
from dob_framework.errors import InputError
from dob_framework.files.atomic import rehearse
from dob_framework.files.paths import as_path
from dob_framework.learning.fitting.fit import Knowledge
from dob_framework.learning.model.memory import identity, read_memory, write_memory
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

UNUSED, UNSAVED = "memory not used", "memory not saved"

_EVERY = 60.0  # s of the samples' own time
_PATIENCE = 3.0  # s that an exit waits for each write: a launch file kills a node after five


class Keeper:
    """`recalled` is what the file held at the start, if it could be used."""

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self._name, self._health = settings.memory, health
        self._owner, self._blank = identity(vessel, settings), Knowledge.none(vessel)
        self._writer: Thread | None = None
        self._saved: Knowledge | None = None
        self._began = -math.inf  # the last write
        self._failure = ""  # the writer's, until this thread passes it on
        self.recalled: Knowledge | None = None
        for kind in (UNUSED, UNSAVED):
            health.warnings.pop(kind, None)
        try:
            self.recalled = read_memory(as_path(self._name), self._owner, self._blank)
        except InputError as error:
            text = f"{error}; it is left as it is, learning starts afresh, and nothing is saved"
            health.warn(UNUSED, f"memory: {text} until you remove it or name another file")
            return
        try:
            rehearse(as_path(self._name))
        except InputError as error:
            self._failure = str(error)
            self._report()

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_writer": None}

    def offer(self, t: float, knowledge: Knowledge) -> None:
        """Begin to save it if a minute has passed and the last write is over."""
        if self._writer and not self._writer.is_alive():
            self._writer = None
            self._report()
        if not self._writer and abs(t - self._began) >= _EVERY and knowledge is not self._saved:
            self._began = t
            self._begin(knowledge)

    def close(self, knowledge: Knowledge) -> None:
        if self._wait() and knowledge is not self._saved:
            self._begin(knowledge)
            self._wait()
        self._report()

    def _wait(self) -> bool:
        if self._writer:
            self._writer.join(_PATIENCE)
            if self._writer.is_alive():
                self._failure = f"cannot write {self._name}: the disk does not answer"
                return False
        return True

    def _begin(self, knowledge: Knowledge) -> None:
        self._writer = Thread(target=self._write, args=(knowledge,), name="memory", daemon=True)
        self._writer.start()

    def _write(self, knowledge: Knowledge) -> None:
        try:
            path = as_path(self._name)
            read_memory(path, self._owner, self._blank)  # only a file of our own is replaced
            write_memory(path, self._owner, knowledge)
            self._saved, self._failure = knowledge, ""
        except InputError as error:
            self._failure = str(error)

    def _report(self) -> None:
        if not self._failure:
            self._health.warnings.pop(UNSAVED, None)
        elif UNUSED not in self._health.warnings:
            self._health.warn(UNSAVED, f"memory: {self._failure}; what is learnt is not saved")
