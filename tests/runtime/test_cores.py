import pytest

from pdq._runtime import control_groups, cores, memory, running


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, with the given files as its control groups."""

    def set_up(memberships, files):
        for name, text in {"memberships": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(control_groups, "MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(control_groups, "ROOT", str(tmp_path))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(cores, "_quota", cores._quota.__wrapped__)
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    return set_up


@pytest.mark.parametrize(
    ("memberships", "files", "threads"),
    [
        ("", {}, 16),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 16),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/a/b\n", {"a/cpu.max": "400000 100000\n", "a/b/cpu.max": "max 100000\n"}, 4),
        (
            "3:cpu,cpuacct:/x\n",
            {"cpu/cpu.cfs_quota_us": "200\n", "cpu/cpu.cfs_period_us": "100"},
            2,
        ),
        ("3:cpu:/\n", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100\n"}, 16),
    ],
)
def test_the_default_keeps_to_the_quota_and_a_request_to_the_cores(
    machine, memberships, files, threads
):
    machine(memberships, files)
    with running() as default, running(99) as requested:
        assert (default.team.size, requested.team.size) == (threads, 16)


def test_the_limit_that_joblib_obeys(machine, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "5")
    assert cores.available_cores() == 5


def test_a_containers_memory(machine):
    machine("0::/job\n", {"job/memory.max": "5000\n", "job/memory.stat": "anon 1000\n"})
    assert memory.available_bytes() == 4000
