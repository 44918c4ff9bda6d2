import json
import os
from pathlib import Path

import hypothesis
import pandas as pd
import pytest

import gifi

# A failure is shown as it was found: shrinking it would refit models for minutes.
hypothesis.settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    phases=[hypothesis.Phase.generate],
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("quick")


class Reference:
    """The reference data and their expected results."""

    def __init__(self, folder):
        self.folder = Path(folder) / "data"
        self.cases = json.loads((Path(folder) / "expected.json").read_text())

    def path(self, name):
        return self.folder / name

    def frame(self, name):
        return (
            pd.read_csv(self.path(name), keep_default_na=False, na_values=["NA", ""])
            if name.endswith(".csv")
            else gifi.read(self.path(name))
        )

    def __getitem__(self, case):
        return self.cases[case]


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("GIFI_REFERENCE_DATA")
    if not folder:
        pytest.skip("GIFI_REFERENCE_DATA is not set")
    return Reference(folder)


@pytest.fixture
def anes():
    return gifi.datasets.anes96().drop(columns=["popul", "age"])


@pytest.fixture(params=["table", "rows"])
def provider(request):
    return request.param
