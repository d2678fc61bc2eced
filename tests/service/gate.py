"""Makes a real worker's strip last as long as a test needs, at no cost and on any machine."""

from pathlib import Path

from tests.service.sizes import widest_strip


class Gate:
    """A strip that is held has started, keeps its lease and can be stopped, like any other."""

    def __init__(self, directory):
        self._file = directory / "held"
        hook = Path(__file__).with_name("gated")
        self.launcher = ["env", f"PYTHONPATH={hook}", f"STRIP_GATE={directory}"]

    def hold(self, body=None):
        """The costliest strip of a request that is yet to be submitted, or else every strip."""
        self._file.write_text(widest_strip(body).key if body else "")

    def slow_the_stop_of(self, body):
        """Its costliest strip cannot stop while it is held, as if it had much to save."""
        self._file.with_name("slow-to-stop").write_text(widest_strip(body).key)

    def open(self):
        self._file.unlink()
