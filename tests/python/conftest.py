import pytest

from tests.service.harness import Lab


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all of this folder. It also answers to the name that the proxies' tests give it."""
    with Lab(tmp_path_factory.mktemp("server")) as lab:
        yield lab.serve(allowed_hosts="lab.test")
