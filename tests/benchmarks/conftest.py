"""The small mode, which CI runs: ``pytest tests/benchmarks --small -rs``.

It runs the cases marked ``small``, judges no time, and fails if a file has no case that passed.
"""

from pathlib import Path

import pytest

from tests.benchmarks.figures import Clock


def pytest_addoption(parser):
    parser.addoption("--small", action="store_true", help="only small benchmarks, and no timings")


def pytest_configure(config):
    if config.getoption("small", False):
        config.pluginmanager.register(SmallMode())


@pytest.fixture
def clock(request):
    """Every assertion on a time goes through this, so that the small mode can leave it out."""
    clock = Clock(is_judging=not request.config.getoption("small", False))
    yield clock
    if clock.has_skipped:
        pytest.skip(f"a timing: the times of {request.node.name}, whose other checks ran")


class SmallMode:
    def __init__(self):
        self.passed = set()

    def pytest_collection_modifyitems(self, items):
        for item in items:
            if not item.get_closest_marker("small"):
                why = "a timing" if "clock" in item.fixturenames else "too long"
                item.add_marker(pytest.mark.skip(reason=f"{why}: {item.originalname}"))

    def pytest_runtest_logreport(self, report):
        if report.when == "call" and report.passed:
            self.passed.add(report.fspath)

    def pytest_sessionfinish(self, session):
        config = session.config
        if hasattr(config, "workerinput") or config.option.collectonly or config.option.keyword:
            return  # A worker of xdist sees only its share of the cases, as does a run with -k.
        files = {file.resolve() for each in config.args for file in Path(each).rglob("test_*.py")}
        for file in sorted(files - {(config.rootpath / each).resolve() for each in self.passed}):
            config.get_terminal_writer().line(f"\nNo small case passed in {file}", red=True)
            session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
