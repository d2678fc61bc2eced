"""Run trailmill on a real pseudo-terminal."""

import os
import pty
import re
import select
import signal
import subprocess
import termios
import time

from tests.service.harness import TRAILMILL, environment

HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


class Terminal:
    """Standard error is the terminal, and so is standard output unless `piped`."""

    def __init__(self, *arguments, piped=False, columns=80, **settings):
        self._screen, device = pty.openpty()
        termios.tcsetwinsize(device, (24, columns))
        self.process = subprocess.Popen(
            [TRAILMILL, *map(str, arguments)],
            stdin=device,
            stdout=subprocess.PIPE if piped else device,
            stderr=device,
            text=True,
            env=environment(**settings) | {"TERM": "xterm", "COLUMNS": str(columns)},
        )
        os.close(device)
        self._bytes = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        os.close(self._screen)

    @property
    def raw(self):
        return self._bytes.decode(errors="replace")

    @property
    def text(self):
        return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", self.raw).replace("\r\n", "\n")

    def expect(self, pattern, seconds=60):
        deadline = time.monotonic() + seconds
        while not (match := re.search(pattern, self.text)):
            assert self._read(deadline), f"no {pattern!r} in {self.text!r}"
        return match

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)

    def finish(self, seconds=60):
        """The exit status."""
        deadline = time.monotonic() + seconds
        while self._read(deadline):
            pass
        return self.process.wait(1)

    def _read(self, deadline):
        left = deadline - time.monotonic()
        if left <= 0 or not select.select([self._screen], [], [], left)[0]:
            return False
        try:
            chunk = os.read(self._screen, 65536)
        except OSError:  # Linux reports the closing of the other end so.
            return False
        self._bytes += chunk
        return bool(chunk)
