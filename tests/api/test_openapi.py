"""Schemathesis makes requests from the OpenAPI document, valid and not, and checks the replies."""

import subprocess
import sys
from pathlib import Path

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


def test_schemathesis_finds_no_server_error_and_no_undocumented_reply(lab):
    # The limits keep generated jobs short. `wait` and events return once their job has ended.
    server = lab.serve(max_steps=16, max_span=6)
    server.result(server.submit({"model": "trails", "steps": 16}))
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += ["--checks", CHECKS, "--max-examples", "10", "--seed", "1", "--no-color"]
    command += ["--generation-database", "none", "--phases", "examples,coverage,fuzzing"]
    run = subprocess.run(command, cwd=lab.directory, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert server.log.count(" submitted owner=") > 5
    assert "Traceback" not in server.log
