"""Child processes that are restarted when they die, and never outlive their parent."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from functools import partial

log = logging.getLogger(__name__)

_PR_SET_PDEATHSIG = 1
_FIRST_DELAY_SECONDS = 0.2
_LONGEST_DELAY_SECONDS = 3.0
_STEADY_SECONDS = 10.0
_STOP_SECONDS = 10.0


class Part:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        *,
        environment: Mapping[str, str] | None = None,
        pass_fds: Sequence[int] = (),
        output: int | None = None,
        patience_seconds: float = _STOP_SECONDS,
    ) -> None:
        self.name = name
        self.deaths = 0
        self._patience_seconds = patience_seconds
        self._launch = partial(
            subprocess.Popen,
            command,
            env={**os.environ, **(environment or {})},
            pass_fds=pass_fds,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr if output is None else output,
            # Out of reach of the terminal's Ctrl-C, so that the parts stop in our order.
            start_new_session=True,
            preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        )
        self._delay = _FIRST_DELAY_SECONDS
        self._restart_at: float | None = None
        self._start()

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def revive(self) -> None:
        """Restart it if it has died: at once at first, more slowly if it keeps dying."""
        if self.exit_status is None:
            return
        now = time.monotonic()
        if self._restart_at is None:
            self.deaths += 1
            steady = now - self._started_at > _STEADY_SECONDS
            longer = min(2 * self._delay, _LONGEST_DELAY_SECONDS)
            self._delay = _FIRST_DELAY_SECONDS if steady else longer
            self._restart_at = now + self._delay
            log.warning("the %s ended with status %s; restarting it", self.name, self.exit_status)
        elif now >= self._restart_at:
            self.restart()

    def restart(self) -> None:
        """Only once it has ended."""
        self._start()

    def ask_to_stop(self) -> None:
        self._was_asked = True
        self._process.terminate()
        self._process.send_signal(signal.SIGCONT)

    def stop(self) -> None:
        if not self._was_asked:
            self.ask_to_stop()
        try:
            self._process.wait(self._patience_seconds)
        except subprocess.TimeoutExpired:
            log.warning("the %s did not stop; killing it", self.name)
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        self._process = self._launch()
        self._started_at = time.monotonic()
        self._restart_at = None
        self._was_asked = False


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
