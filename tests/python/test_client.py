"""`trailmill.Client`, against a real server."""

import httpx
import pytest

import trailmill
from tests.published import TRAILS, WALKS
from tests.python import proxies
from tests.service.sizes import lasting
from trailmill import api
from worker.enumeration import to_bfile

QUICK = {"orders": [1], "predict": 0, "last_n": 12}


@pytest.fixture
def client(server):
    with trailmill.Client(server.url) as client:
        yield client


def test_a_count_is_the_same_as_here(client):
    there, here = (where.count("trails", 13, components=True) for where in (client, trailmill))
    assert (there.counts, there.components) == (TRAILS[:14], here.components)
    assert there._repr_html_() == here._repr_html_()
    assert client.series("trails").counts[:14] == there.counts


def test_an_analysis_is_the_same_as_here(client, tmp_path):
    path = tmp_path / "walks.txt"
    path.write_text(to_bfile(WALKS), encoding="utf-16")
    job = client.submit("walks", 12, label="λ\n")
    result = client.result(job.id)
    assert repr(client.job(job)) == f"<Job {job.id}: walks to 12 “λ\\n”, succeeded>"
    here = trailmill.analyse(result, gamma=1.34375, **QUICK)
    for source in (result, job, path):
        assert client.analyse(source, gamma=1.34375, **QUICK) == here
    assert client.result(client.jobs(limit=1)[0]) == here
    started = client.submit_analysis(job, gamma=1.34375, label="later", **QUICK)
    assert (started.kind, started.label, client.result(started)) == ("analysis", "later", here)


def test_a_modulus_travels_as_a_string(client, monkeypatch):
    sent, send = [], httpx.Client.send

    def record(self, request, **options):
        sent.append(request.read())
        return send(self, request, **options)

    monkeypatch.setattr(httpx.Client, "send", record)
    # As a number, this is what JavaScript makes of 2^61 - 1.
    assert client.count("walks", 3, modulus=2305843009213694000).request.modulus % 1000 == 0
    assert b'"modulus":"2305843009213694000"' in sent[0]


def test_errors_are_of_the_same_kinds_as_here(client):
    with pytest.raises(trailmill.TooLarge) as refusal:
        client.count("trails", 127)
    assert 30 < refusal.value.largest_steps < 127
    with pytest.raises(trailmill.InvalidInput, match="too few terms"):
        client.analyse(TRAILS[:5])
    job = client.cancel(client.submit(**lasting(120)))
    with pytest.raises(trailmill.JobFailed, match="was cancelled"):
        client.result(job)


def test_the_environment_gives_the_defaults_and_no_secret_is_shown(server, monkeypatch):
    monkeypatch.setenv("TRAILMILL_SERVER", f"{server.url}/#/jobs/1")
    monkeypatch.setenv("TRAILMILL_TOKEN", "sesame")
    assert repr(trailmill.Client()) == f"trailmill.Client('{server.url}')"
    with pytest.raises(trailmill.Refused, match="token is unknown"):
        trailmill.Client().jobs()
    assert trailmill.Client(token="").jobs(owner="nobody") == []
    with pytest.raises(trailmill.InvalidInput, match=r"not 'ftp://…@localhost'"):
        trailmill.Client("ftp://ada:sesame@localhost")


def test_a_sub_path_is_kept_from_page_to_page(server, monkeypatch):
    monkeypatch.setattr(api, "_PAGE_SIZE", 2)
    with proxies.proxy(proxies.stripping(b"/trailmill"), httpx.URL(server.url).port) as address:
        for url in (f"http://{address}/trailmill/", f"{address}/trailmill"):
            with trailmill.Client(url) as client:
                ids = [client.submit("walks", steps).id for steps in range(5)]
                assert [job.id for job in client.jobs(model="walks", limit=5)] == ids[::-1]
                assert client.result(ids[-1]).counts == WALKS[:5]
