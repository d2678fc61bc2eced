"""The Compose file's own commands, run directly, since tests cannot count on a Docker engine."""

import json
import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.service.harness import TRAILMILL, environment, eventually, free_port, trailmill
from tests.service.sizes import walks

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
CHECKS = {name: SERVICES[name]["healthcheck"]["test"][1:] for name in ("api", "worker")}
CHECKS["image"] = json.loads(re.search(r"HEALTHCHECK .*\n +CMD (.*)", DOCKERFILE)[1])


def test_the_images_data_is_in_a_volume():
    (data_dir,) = re.findall(r"TRAILMILL_DATA_DIR=(\S+)", DOCKERFILE)
    assert f"\nVOLUME {data_dir}\n" in DOCKERFILE


def test_workers_keep_checkpoints_in_a_volume_that_they_may_write_to():
    scratch = SERVICES["worker"]["environment"]["TRAILMILL_SCRATCH"]
    assert SERVICES["worker"]["volumes"] == [f"scratch:{scratch}"]
    assert re.search(rf"install -d .*-o trailmill .*{scratch}\b", DOCKERFILE)


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["${TRAILMILL_PUBLISH:-127.0.0.1:8000}:8000"]}


def test_its_commands_make_a_working_server_that_needs_a_token(lab, require_program):
    program, *options = SERVICES["redis"]["command"]
    redis = lab.redis(require_program(program), *options)
    assert SERVICES["api"]["command"][0] == "api"
    api = lab.api(redis, *SERVICES["api"]["command"][1:])

    def is_healthy(service):
        program, *arguments = CHECKS[service]
        arguments = [word.replace("http://127.0.0.1:8000", api.url) for word in arguments]
        command = [{"python": sys.executable, "trailmill": TRAILMILL}[program], *arguments]
        dead_proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""}
        env = environment(redis_url=redis.url) | dead_proxy
        run = subprocess.run(command, env=env, capture_output=True)
        return run.returncode == 0

    assert is_healthy("image") and not is_healthy("api") and not is_healthy("worker")
    assert SERVICES["worker"]["command"][0] == "worker"
    lab.worker(redis, *SERVICES["worker"]["command"][1:], memory="", threads="")
    eventually(api.is_ready)
    assert is_healthy("api") and is_healthy("worker")

    body = {"model": "walks", "steps": 15}
    assert api.http.post("/v1/jobs", json=body).status_code == 401
    token = trailmill("token", "create", "ada", "--admin", redis_url=redis.url).stdout.strip()
    api.http.headers["Authorization"] = f"Bearer {token}"
    assert api.counts(api.submit(body)) == walks(body)

    assert "trailmill_store_up 1" in api.http.get("/metrics").text
    redis.kill()
    lines = api.http.get("/metrics").text.splitlines()
    assert [line for line in lines if not line.startswith("#")] == ["trailmill_store_up 0.0"]
    assert api.http.get("/metrics", headers={"Authorization": ""}).status_code == 401
