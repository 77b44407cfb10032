import os

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With FRACREL_NO_SKIPS set, as in CI, a missing solver or browser fails its tests."""
    report = yield
    if report.skipped and os.environ.get("FRACREL_NO_SKIPS"):
        reason = report.longrepr[-1]
        # The reference data is other people's, and some stored runs are of one Python's bytecode.
        if "FRACREL_REFERENCE_DATA" not in reason and "bytecode" not in reason:
            report.outcome, report.longrepr = "failed", f"not allowed to skip: {reason}"
    return report
