import pytest
from hypothesis import HealthCheck, settings

import moeabip

from support import SOUTHERN_WOMEN

# No deadline, because the first example compiles kernels.
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def women():
    return moeabip.read(SOUTHERN_WOMEN)
