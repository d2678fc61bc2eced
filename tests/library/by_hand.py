"""Fixtures for a real API whose worker is this process, so that a test decides what runs when."""

import json

import pytest

from app.serving.embedded_store import embedded_store
from tests.service import harness
from tests.service.bench import WORKER, Bench


@pytest.fixture(scope="module")
def api_and_bench(tmp_path_factory):
    directory = tmp_path_factory.mktemp("by-hand")
    with embedded_store(directory / "store") as (_, url), harness.Lab(directory) as lab:
        bench = Bench(url)
        bench.redis.config_set("appendfsync", "no")
        yield lab.api(bench), bench


@pytest.fixture
def bench(api_and_bench):
    _, bench = api_and_bench
    bench.redis.flushall()
    bench.queue.tick(WORKER, 60, first=True)
    return bench


@pytest.fixture
def api(api_and_bench, bench):
    return api_and_bench[0]


def run(api, bench, body):
    """The job once it has ended, and the keys of the strips that were counted for it."""
    job = api.submit(body)
    strips = [attempt.task for attempt in bench.drain() if attempt.task.startswith("strip/")]
    return api.job(job), strips


def falsify(bench, key, n):
    stored = json.loads(bench.redis.get(key))
    stored["counts"][n] = str(int(stored["counts"][n]) + 8)
    bench.redis.set(key, json.dumps(stored))
