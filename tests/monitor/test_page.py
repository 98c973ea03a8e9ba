"""The live page, in headless Chromium."""
import os
import re
import shutil
import signal
import subprocess

import numpy as np
import pytest

from channels import gauss_markov, save
from programs import HTTP, PATIENCE, command, eventually

pytestmark = pytest.mark.deployment

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-proxy-server --window-size=1280,640").split()


@pytest.fixture
def browser(tmp_path):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in *FLAGS, f"--user-data-dir={tmp_path}/profile", *as_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def table(browser):
    titles, *rows = browser.execute_script(
        "return [...document.querySelectorAll('tr')]"
        ".map(row => [...row.cells].map(cell => cell.textContent))")
    return {int(row[0]): dict(zip(titles, row)) for row in rows}


def points(browser, plot, line="chosen"):
    path = browser.execute_script(
        f"return document.querySelector('#{plot} .{line}').getAttribute('d')")
    return np.array(re.findall(r"[ML](\S+) ([\d.]+)", path), float).reshape(-1, 2)


def test_users_appear_change_and_go_stale(lab, browser):
    bs = lab.bs(*HTTP, "--expire", "10min")
    browser.get(f"http://{bs.http_address}/")
    eventually(lambda: "No user has connected" in browser.find_element("id", "more").text)

    steered = np.tile(np.exp(1j * np.pi * np.arange(32) * np.sin(np.radians(30))), (20000, 1))
    link = lab.link(bs.address, "--up-loss", "30%")
    lab.ue(link.address, 1, save(gauss_markov(20000, 16), "1.npy"), "--interval", "20ms")
    second = lab.ue(bs.address, 2, save(steered, "2.npy"), "--interval", "20ms", "--ahead", 1.5)
    eventually(lambda: [user["State"] for user in table(browser).values()] == ["live", "live"])
    reports = int(table(browser)[1]["Reports"])
    eventually(lambda: int(table(browser)[1]["Reports"]) > reports)
    eventually(lambda: re.fullmatch(r"[234]\d\.\d%", table(browser)[1]["Loss"]))
    eventually(lambda: re.fullmatch(r"(9\d|100)\.\d%", table(browser)[2]["Power share"]))
    assert [user["Frames ahead"] for user in table(browser).values()] == ["–", "1.50"]
    eventually(lambda: len(points(browser, "gain")) > 2 and len(points(browser, "loss")) > 2)

    browser.find_element("css selector", "tr[data-ue='2']").click()
    eventually(lambda: browser.find_element("id", "beam-title").text == "of user 2")
    x, y = points(browser, "pattern").T
    assert np.interp(x[y.argmin()], x[[0, -1]], [-90, 90]) == pytest.approx(30, abs=1)

    second.stop(signal.SIGKILL)
    eventually(lambda: [user["State"] for user in table(browser).values()] == ["live", "stale"])
    assert table(browser)[2]["Power share"] == "–"
    assert browser.get_log("browser") == []
    bs.stop()
    eventually(lambda: "does not answer" in browser.find_element("id", "summary").text)


def test_each_layer_that_is_not_empty_has_its_pattern(lab, browser):
    bs = lab.bs(*HTTP)
    layers = np.exp(1j * np.pi * np.outer(np.sin(np.radians([30, -30, 0])), np.arange(32)))
    trace = np.tile(layers * [[2], [1], [0]], (2000, 1, 1))
    lab.ue(bs.address, 1, save(trace), "--axes", "frame,layer,antenna", "--interval", "50ms")
    browser.get(f"http://{bs.http_address}/")
    eventually(lambda: browser.find_element("id", "beam-title").text == "of user 1")

    assert table(browser)[1]["Rank"] == "2 of 3"
    assert browser.execute_script("return document.querySelectorAll('#pattern path').length") == 2
    for line, angle in ("chosen", 30), ("layer-2", -30):
        x, y = points(browser, "pattern", line).T
        assert np.interp(x[y.argmin()], x[[0, -1]], [-90, 90]) == pytest.approx(angle, abs=1)
    assert browser.get_log("browser") == []


def test_the_demo_keeps_running_and_shows_its_users(tmp_path, browser):
    os.mkdir("scratch")
    with subprocess.Popen(command("ntcq", "demo", *HTTP), stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "TMPDIR": str(tmp_path / "scratch")}) as demo:
        try:
            browser.get(next(line.split()[3] for line in demo.stdout
                             if line.startswith("Watch it")))
            eventually(
                lambda: sum(int(user["Reports"]) > 600 for user in table(browser).values()) == 4)
            assert browser.get_log("browser") == []
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(PATIENCE) == 0 and os.listdir("scratch") == []


def test_the_page_shows_who_is_served_and_the_cells_rate(lab, browser):
    bs = lab.bs(*HTTP, "--precoder", "mmse", "--schedule", "most", "--max-age", "10min")
    for ue, size in (1, 1), (2, 0.1):
        trace = save(size * np.ones((2000, 1)) * np.exp(1j * np.arange(8)), f"{ue}.npy")
        lab.ue(bs.address, ue, trace, "--interval", "50ms")
    browser.get(f"http://{bs.http_address}/")
    eventually(lambda: [user["Served"] for user in table(browser).values()]
               == ["rank 1", "left out"])
    assert float(table(browser)[1]["SINR"].removesuffix(" dB")) == pytest.approx(19, abs=1.5)
    assert table(browser)[2]["SINR"] == "–"
    assert "1 stream, " in browser.find_element("id", "summary").text
