"""What `--wait` writes to a log, for a job that goes through the given states."""

from app.cli import client
from trailmill import waiting

WAITING = "waiting for a worker", None


class Scripted:
    def __init__(self, *states):
        self._states = iter(states)

    def job(self, job_id, wait):
        state = next(self._states, None)
        if isinstance(state, Exception):
            raise state
        stage, eta = state or ("cancelled", None)
        progress = {"fraction": 0.25, "stage": stage, "eta_seconds": eta}
        return {"id": job_id, "status": "running" if state else "cancelled", "progress": progress}


def test_each_stall_and_each_recovery_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr(waiting.time, "sleep", lambda _: None)
    gone = client.Unavailable()
    server = Scripted(("a", 9), ("b", 8), WAITING, WAITING, gone, gone, ("b", 8), ("c", 7))
    assert waiting.follow(server, {"id": "1", "status": "queued"}, "")["status"] == "cancelled"
    assert capsys.readouterr().err.splitlines() == [
        "Job 1 at 25%: waiting for a worker",
        "Job 1 at 25%: no answer from the server; trying again",
        "Job 1 at 25%: going on",
    ]
