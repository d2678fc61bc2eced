from functools import cache

import pytest

from worker.enumeration import MODELS, Request, count


@pytest.fixture(params=MODELS)
def model(request):
    return request.param


@pytest.fixture(scope="session")
def enumerate_paths():
    @cache
    def run(model, steps, modulus=None, components=False, threads=1, observable=None, **options):
        request = Request(model, steps, modulus, components, observable)
        return count(request, threads=threads, memory_bytes=2**30, **options)

    return run
