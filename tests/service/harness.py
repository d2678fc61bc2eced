"""Run trailmill's real processes, and talk to them as a user does."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil

from worker.jobs.errors import StoreUnavailable
from worker.jobs.script import Script

TRAILMILL = str(Path(sys.executable).with_name("trailmill"))
STORED = Path(__file__).with_name("stored")

_TASK_EVENT = re.compile(r"worker\[(\d+)\] job=(\S+) task=(\S+) (\w+)")
_port_locks = []


def eventually(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.02)
    return value


def environment(**settings):
    """This process's environment, with only the given TRAILMILL_* settings."""
    clean = {k: v for k, v in os.environ.items() if not k.startswith("TRAILMILL_")}
    return clean | {f"TRAILMILL_{name.upper()}": str(value) for name, value in settings.items()}


def trailmill(*arguments, **settings):
    """Run a command to its end."""
    command = [TRAILMILL, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(**settings), capture_output=True, text=True, timeout=60
    )


def documented(page, heading):
    """The blocks of code in a section of the docs."""
    text = (Path(__file__).parents[2] / "docs" / page).read_text()
    section = text.partition(f"# {heading}\n")[2].partition("\n##")[0]
    return re.findall(r"^```\w+\n(.*?)^```", section, re.M | re.S)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def free_port():
    """A port that stays free, even while its server restarts and other tests run beside it.

    It lies below those that the system hands out. The UDP port of that number is held as a lock.
    """
    for port in range(20000, 32768):
        lock = socket.socket(type=socket.SOCK_DGRAM)
        try:
            lock.bind(("127.0.0.1", port))
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            lock.close()
        else:
            _port_locks.append(lock)
            return port
    raise OSError("no port is free")


@dataclass(frozen=True)
class TaskEvent:
    """A line of a worker's log."""

    pid: int
    jobs: list[str]
    task: str
    what: str


class Process:
    def __init__(self, command, log_path, env):
        self._command, self._log_path, self._env = list(map(str, command)), log_path, env

    def start(self):
        """Also starts it again, with the same command, after it has ended."""
        self._earlier_log = len(self.log) if self._log_path.exists() else 0
        with self._log_path.open("a") as log:
            self.popen = subprocess.Popen(
                self._command,
                env=self._env,
                stdout=log,
                stderr=log,
                cwd=self._log_path.parent,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log_path.read_text(errors="replace")

    def await_log(self, pattern):
        def found():
            assert self.popen.poll() is None, self.log
            return re.search(pattern, self.log[self._earlier_log :])

        return eventually(found)

    def task_events(self, what=None):
        found = _TASK_EVENT.findall(self.log)
        events = [TaskEvent(int(pid), jobs.split(","), *rest) for pid, jobs, *rest in found]
        return [event for event in events if what in (None, event.what)]

    def family(self):
        """This process and all its descendants."""
        process = psutil.Process(self.popen.pid)
        return [process, *process.children(recursive=True)]

    def signal_family(self, number):
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def kill(self):
        """kill -9 of it and all its descendants."""
        family = self.family()
        self.signal_family(signal.SIGKILL)
        self.popen.wait()
        eventually(lambda: not any(map(is_alive, family)))

    def stop(self):
        self.popen.terminate()
        return self.popen.wait(30)


class Server(Process):
    """`trailmill serve` or `trailmill api`."""

    def start(self):
        super().start()
        self.url = self.await_log(r"is (?:ready|listening) at (http://\S+)")[1]
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def submit(self, body, path="/v1/jobs", **options):
        response = self.http.post(path, json=body, **options)
        assert response.status_code in (200, 202), response.text
        return response.json()

    def get(self, path, **parameters):
        """Outwaits a part that is restarting."""

        def answered():
            with suppress(httpx.TransportError):
                response = self.http.get(path, params=parameters or None)
                return response.status_code != 503 and response

        response = eventually(answered)
        assert response.status_code == 200, response.text
        return response.json()

    def job(self, job, wait=0):
        return self.get(job["links"]["self"], wait=wait)

    def result(self, job, wait=110):
        ended = self.job(job, wait)
        assert ended["status"] == "succeeded", ended
        return self.get(job["links"]["result"])

    def counts(self, job):
        return [int(count) for count in self.result(job)["counts"]]

    def cancel(self, job, **options):
        return self.http.post(job["links"]["cancel"], **options)

    def running_tasks(self):
        return [task for worker in self.get("/v1/workers")["workers"] for task in worker["tasks"]]

    def is_ready(self):
        return self.http.get("/readyz").status_code == 200

    def part(self, name):
        """The `api`, `worker` or `store` under `serve`, or None while it is being restarted."""
        for child in psutil.Process(self.popen.pid).children():
            with suppress(psutil.NoSuchProcess):
                words = child.cmdline()
                if name in words or (name == "store" and "valkey-server" in " ".join(words[:1])):
                    return child
        return None


class Redis(Process):
    def __init__(self, program, directory, options):
        self.port = port = free_port()
        self.url = f"redis://:sesame@127.0.0.1:{port}/3"
        command = [program, "--port", port, "--bind", "127.0.0.1", "--requirepass", "sesame"]
        command += ["--save", "", "--appendonly", "yes", "--appendfsync", "always", *options]
        super().__init__(command, directory / "redis.log", None)

    def start(self):
        super().start()

        def answers():
            with suppress(StoreUnavailable):
                return not Script(self.url).info()["loading"]

        eventually(answers)


class Nginx(Process):
    def __init__(self, program, directory, location):
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        home = directory / f"nginx-{self._port}"
        home.mkdir()
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (home / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; error_log stderr; events {}\n"
            f"http {{ access_log off; {paths}\n"
            f"server {{ listen 127.0.0.1:{self._port}; {location} }} }}"
        )
        command = [program, "-p", home, "-c", "nginx.conf", "-e", "stderr"]
        super().__init__(command, home / "log", None)

    def start(self):
        super().start()

        def listens():
            assert self.popen.poll() is None, self.log
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self._port)) == 0

        eventually(listens)


class Lab:
    """A directory and the processes started in it. Keyword arguments are TRAILMILL_* settings."""

    def __init__(self, directory, quiet=False):
        self.directory = directory
        self._quiet = quiet
        self.data_dir = directory / "data"
        self._processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self._processes):
            if process.popen.poll() is None:
                family = process.family()
                process.signal_family(signal.SIGCONT)
                with suppress(subprocess.TimeoutExpired):
                    process.stop()
                for survivor in filter(is_alive, family):
                    survivor.kill()
            if not self._quiet:
                print(process.log[-6000:])  # pytest shows it if the test failed.

    def serve(self, *flags, launcher=(), **settings):
        settings = {"port": free_port(), "data_dir": self.data_dir} | settings
        return self._trailmill(Server, [*launcher, TRAILMILL, "serve", *flags], settings)

    def api(self, redis, *flags, **settings):
        command = [TRAILMILL, "api", "--port", free_port(), "--redis-url", redis.url, *flags]
        return self._trailmill(Server, command, settings)

    def worker(self, redis, *flags, launcher=(), **settings):
        command = [*launcher, TRAILMILL, "worker", "--redis-url", redis.url, *flags]
        return self._trailmill(Process, command, settings)

    def redis(self, program, *options):
        return self._start(Redis(program, self.directory, options))

    def nginx(self, program, location):
        return self._start(Nginx(program, self.directory, location))

    def _trailmill(self, kind, command, settings):
        log_path = self.directory / f"process-{len(self._processes)}.log"
        return self._start(kind(command, log_path, environment(**settings)))

    def _start(self, process):
        self._processes.append(process)
        process.start()
        return process
