import os
import shutil

import pytest

import moeabip

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)


@pytest.fixture(scope="session")
def result(women):
    return moeabip.detect(women)


@pytest.fixture(scope="session")
def awkward():
    """A result whose names look like markup, formulas and mathtext."""
    rows = ["<script>", "=SUM(A1)", "$x_1$", 'Müller, "J."']
    cols = ["</script><script>window.ran=1</script>", "<img src=x onerror=window.ran=1>", r"$\bad{$", "&amp;"]
    matrix = [[3, 1, 0, 0], [1, 2, 1, 0], [0, 0, 2, 1], [0, 0, 1, 5]]
    return moeabip.detect(moeabip.BipartiteGraph(matrix, rows, cols))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*_FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
