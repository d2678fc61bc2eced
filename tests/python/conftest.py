import pytest

from tests.service.harness import Lab


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all of this folder. It knows the name and the sub-path that proxies give it."""
    with Lab(tmp_path_factory.mktemp("server")) as lab:
        yield lab.serve(allowed_hosts="lab.test", root_path="/trailmill")
