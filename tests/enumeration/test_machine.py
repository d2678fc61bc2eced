import os
import resource
import subprocess

import pytest

from tests.service.harness import TRAILMILL, environment
from worker.enumeration import Machine

MIB = 2**20


@pytest.fixture(autouse=True)
def outside_slurm(monkeypatch):
    for name in "MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE":
        monkeypatch.delenv(f"SLURM_{name}", raising=False)


def machine_with(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return Machine.detect(root)


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/\n",
            "sys/fs/cgroup/memory.max": f"{100 * MIB}\n",
            "sys/fs/cgroup/cpu.max": "50000 100000\n",
        },
        {
            "proc/self/cgroup": "0::/lab/job\n",
            "sys/fs/cgroup/lab/memory.max": f"{100 * MIB}\n",
            "sys/fs/cgroup/lab/job/memory.max": f"{900 * MIB}\n",
            "sys/fs/cgroup/lab/cpu.max": "max 100000\n",
            "sys/fs/cgroup/lab/job/cpu.max": "100000 100000\n",
        },
        {
            "proc/self/cgroup": "0::/user.slice\n",
            "sys/fs/cgroup/user.slice/memory.high": f"{100 * MIB}\n",
            "sys/fs/cgroup/user.slice/memory.max": f"{900 * MIB}\n",
            "sys/fs/cgroup/user.slice/cpu.max": "100000 100000\n",
        },
        {
            "proc/self/cgroup": "5:memory:/docker/abc\n4:cpu,cpuacct:/docker/abc\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{100 * MIB}\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "100000\n",
            "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
        },
        *(
            {
                "proc/self/cgroup": "5:memory:/job\n4:cpuacct,cpu:/job\n",
                "sys/fs/cgroup/memory/job/memory.limit_in_bytes": f"{100 * MIB}\n",
                f"sys/fs/cgroup/{mount}/job/cpu.cfs_quota_us": "100000\n",
                f"sys/fs/cgroup/{mount}/job/cpu.cfs_period_us": "100000\n",
            }
            for mount in ("cpu,cpuacct", "cpu")
        ),
    ],
    ids=["container", "nested", "throttled", "version 1", "other order", "mounted as cpu"],
)
def test_container_limits_bind(tmp_path, files):
    assert machine_with(tmp_path, files) == Machine(cores=1, memory_bytes=85 * MIB)


def test_unlimited_groups_change_nothing(tmp_path):
    unlimited = {
        "proc/self/cgroup": "0::/\n4:cpu:/\n",
        "sys/fs/cgroup/memory.max": "max\n",
        "sys/fs/cgroup/memory.high": "max\n",
        "sys/fs/cgroup/cpu.max": "max 100000\n",
        "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
        "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    }
    assert machine_with(tmp_path, unlimited) == Machine.detect(tmp_path / "bare")


@pytest.mark.parametrize(
    ("job", "cores", "mebibytes"),
    [
        ({"MEM_PER_NODE": "100", "CPUS_ON_NODE": "1"}, 1, 85),
        ({"MEM_PER_CPU": "100", "CPUS_ON_NODE": "4"}, 4, 340),
    ],
)
def test_a_slurm_job_binds_without_a_control_group(monkeypatch, tmp_path, job, cores, mebibytes):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    for name, value in job.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert Machine.detect(tmp_path) == Machine(cores, mebibytes * MIB)
    assert Machine.detect(tmp_path, processes=5) == Machine(cores, mebibytes // 5 * MIB)


def test_slurm_grants_all_memory_as_zero(monkeypatch, tmp_path):
    whole = Machine.detect(tmp_path)
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "0")
    assert Machine.detect(tmp_path) == whole


@pytest.mark.parametrize("limited", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_ulimit_binds_each_process_and_its_threads(monkeypatch, tmp_path, limited):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    limits = {limited: (1000 * MIB, resource.RLIM_INFINITY)}
    monkeypatch.setattr(resource, "getrlimit", lambda k: limits.get(k, [resource.RLIM_INFINITY]))
    assert Machine.detect(tmp_path) == Machine(4, 306 * MIB)
    assert Machine.detect(tmp_path, processes=2) == Machine(4, 306 * MIB)


def test_a_count_that_ulimit_would_end_is_refused_at_once():
    command = ["sh", "-c", 'ulimit -v 600000; "$0" count walks --steps 71', TRAILMILL]
    run = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (2, "")
    assert "memory" in run.stderr
