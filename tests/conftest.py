import signal

import pytest
from support import DATA, NO_DATA


def pytest_addoption(parser):
    parser.addoption(
        "--fail-on-skip",
        action="store_true",
        help="fail a test that is skipped for want of a program, a package or a build",
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    # A `skipif` mark says that the test cannot run on this system or build.
    if not (report.when == "setup" and item.get_closest_marker("skipif")):
        fail_if_skipped(report, item.config)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    fail_if_skipped(report, collector.config)
    return report


def fail_if_skipped(report, config):
    if config.getoption("fail_on_skip") and report.skipped and not hasattr(report, "wasxfail"):
        *_, reason = report.longrepr
        if NO_DATA not in reason:
            report.outcome, report.longrepr = "failed", f"This test could have run. {reason}"


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


@pytest.fixture
def eight_cores(monkeypatch):
    """Lets a solve have more threads than this machine may have cores."""
    monkeypatch.setattr("pdq._runtime.reachable_cores", lambda: 8)


@pytest.fixture
def ctrl_c():
    """Raises SIGINT when called. A shell starts background jobs with that signal ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, previous)
