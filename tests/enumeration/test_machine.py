import pytest

from worker.enumeration import Machine

MIB = 2**20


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
    ],
    ids=["container", "nested", "throttled", "version 1"],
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
