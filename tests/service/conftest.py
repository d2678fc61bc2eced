import pytest

from app.serving.embedded_store import embedded_store
from tests.service.bench import Bench


@pytest.fixture
def redis(lab, require_program):
    """An external redis-server, with a password and a database other than 0."""
    return lab.redis(require_program("redis-server"))


@pytest.fixture
def store_url(tmp_path):
    """An embedded store and nothing else."""
    with embedded_store(tmp_path / "store") as (_, url):
        yield url


@pytest.fixture
def bench(store_url):
    return Bench(store_url)
