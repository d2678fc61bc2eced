"""The server under load, on loopback. Each part starts a `trailmill serve` of its own.

python -m benchmarks.load [polling] [jobs] [listing] [estimates]
"""

import asyncio
import json
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from tests.published import TRAILS, WALKS
from tests.service.harness import Lab, Server
from tests.service.sizes import await_run, lasting
from worker.jobs.model import Submission
from worker.jobs.store import JobStore

CLIENTS = 50
POLLING_SECONDS = 15
SMALL_JOBS = 1000
STORED_JOBS = 100_000
# None of these is among the runs that the cost model is fitted to.
ESTIMATED = [
    ("walks", 23),
    ("walks", 41),
    ("trails", 45),
    ("walks", 53),
    ("closed_trails", 66),
    ("trails", 53),
    ("walks", 61),
]


def polling(lab: Lab, server: Server) -> bool:
    """50 clients poll a job while its strip runs on every core."""
    body = lasting(100)
    job = server.submit(body)
    strip = psutil.Process(await_run(server, body).pid)
    passed = True
    for name, pause in (("10 polls a second each", 0.1), ("without a pause", 0.0)):
        strip.cpu_percent()
        latencies = asyncio.run(_poll_together(server.url, job["links"]["self"], pause))
        percentiles = statistics.quantiles(latencies, n=100)
        print(
            f"polling, {CLIENTS} clients, {name}: "
            f"{len(latencies) / POLLING_SECONDS:.0f} replies/s, "
            f"p50 {percentiles[49]:.1f} ms, p99 {percentiles[98]:.1f} ms, "
            f"max {max(latencies):.1f} ms; the kernel had {strip.cpu_percent() / 100:.2f} cores"
        )
        passed &= percentiles[98] < 100
    assert server.job(job)["status"] == "running", "the job ended too soon"
    return passed


async def _poll_together(url: str, path: str, pause: float) -> list[float]:
    """Milliseconds. The client is bare, since it shares the server's cores."""
    address = urlsplit(url)
    request = f"GET {path} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode()
    deadline = time.monotonic() + POLLING_SECONDS
    latencies: list[float] = []

    async def client(number: int) -> None:
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        await asyncio.sleep(pause * number / CLIENTS)
        while (began := time.monotonic()) < deadline:
            writer.write(request)
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            assert head.startswith(b"http/1.1 200"), head
            json.loads(await reader.readexactly(int(head.split(b"content-length:")[1].split()[0])))
            taken = time.monotonic() - began
            latencies.append(1000 * taken)
            await asyncio.sleep(max(0, pause - taken))
        writer.close()

    await asyncio.gather(*map(client, range(CLIENTS)))
    return latencies


def jobs(lab: Lab, server: Server) -> bool:
    """1,000 mixed small jobs, each compared with the published counts."""
    choose = random.Random(1)
    bodies = []
    for _ in range(SMALL_JOBS):
        modulus = choose.choice([None, 2, 2**64, *(choose.randint(2, 2**64) for _ in range(3))])
        bodies.append(
            {
                "model": choose.choice(["walks", "trails"]),
                # Exact jobs are kept short, or their results would answer all the others.
                "steps": choose.randint(0, 31 if modulus else 15),
                "modulus": modulus,
                "components": choose.random() < 0.1,
            }
        )
    began = time.monotonic()
    with ThreadPoolExecutor(8) as clients:
        submitted = list(clients.map(server.submit, bodies))
        answers = list(clients.map(server.counts, submitted))
    seconds = time.monotonic() - began

    right = 0
    for body, counts in zip(bodies, answers, strict=True):
        published = (WALKS if body["model"] == "walks" else TRAILS)[: body["steps"] + 1]
        right += counts == [c % body["modulus"] if body["modulus"] else c for c in published]
    at_once = sum(job["status"] == "succeeded" for job in submitted)
    print(
        f"small jobs: {right} of {SMALL_JOBS} right in {seconds:.1f} s; "
        f"{at_once} answered at once, the rest by {len(server.task_events('finished'))} tasks"
    )
    return right == SMALL_JOBS


def listing(lab: Lab, server: Server) -> bool:
    """A page of 20 jobs, with 100 stored and with 100,000."""
    server.result(server.submit({"model": "walks", "steps": 9}))
    url = f"unix://{(lab.data_dir / 'store.sock').resolve()}"
    request = server.get("/v1/jobs")["jobs"][0]["request"]
    medians = []
    for stored in (100, STORED_JOBS):
        asyncio.run(_store_jobs(url, request, stored - server.get("/v1/jobs")["total"]))
        assert server.get("/v1/jobs")["total"] == stored
        queries = {
            "newest": "",
            "filtered": "&status=succeeded&model=walks&owner=early",
            "oldest": "&before=30",
        }
        medians.append([_median_ms(server, f"/v1/jobs?limit=20{q}") for q in queries.values()])
        times = ", ".join(
            f"{name} {ms:.2f} ms" for name, ms in zip(queries, medians[-1], strict=True)
        )
        store_mib = server.part("store").memory_info().rss / 2**20
        print(f"listing, {stored} jobs stored: {times}; the store takes {store_mib:.0f} MiB")
    return all(many < 1.5 * few for few, many in zip(*medians, strict=True))


def estimates(lab: Lab, server: Server) -> bool:
    """What the server predicts of a job, as a fraction of what its worker then takes."""
    passed = True
    for model, steps in ESTIMATED:
        body = {"model": model, "steps": steps}
        predicted = server.submit(body, "/v1/estimates")
        measured = server.result(server.submit(body))["provenance"]
        seconds = predicted["cpu_seconds"] / measured["cpu_seconds"]
        memory = predicted["memory_bytes"] / measured["peak_memory_bytes"]
        print(
            f"estimates, {model} to {steps}: {seconds:.2f} of the time, {memory:.2f} of the memory"
        )
        passed &= 0.5 < seconds < 2 and 0.7 < memory < 1.3
    return passed


async def _store_jobs(url: str, request: dict[str, object], number: int) -> None:
    """Through the code that the API uses. Only the oldest jobs belong to `early`."""
    store = JobStore(url)
    found = await store.exact_series("walks")
    assert found
    remaining = iter(range(number))

    async def submitter() -> None:
        for index in remaining:
            owner = "early" if number < 100 else f"user{index % 20}"
            await store.submit_answered(
                Submission("enumeration", request, owner, "walks"), found[0]
            )

    await asyncio.gather(*(submitter() for _ in range(32)))
    await store.close()


def _median_ms(server: Server, path: str) -> float:
    times = []
    for _ in range(300):
        began = time.perf_counter()
        response = server.http.get(path)
        times.append(1000 * (time.perf_counter() - began))
        assert len(response.json()["jobs"]) == 20
    return statistics.median(times)


def main() -> int:
    parts = {part.__name__: part for part in (polling, jobs, listing, estimates)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {unknown.pop()}; the parts are: {', '.join(parts)}")
    missed = []
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as directory, Lab(Path(directory), quiet=True) as lab:
            if not parts[name](lab, lab.serve()):
                missed.append(name)
    print(f"missed the target: {', '.join(missed)}" if missed else "every target is met")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
