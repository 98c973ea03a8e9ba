"""The metrics, read by Prometheus's own tools."""
import json
import pathlib
import re
import subprocess

import pytest

from channels import gauss_markov
from programs import HTTP, ROOT, eventually, fetch, free_port

pytestmark = pytest.mark.deployment


@pytest.fixture
def daemons(lab):
    bs = lab.bs(*HTTP)
    ue = lab.ue(bs.address, 2, "-", "--antennas", 16, *HTTP)
    ue.feed(gauss_markov(50, 16))
    bs.wait_for_beams(2, 50)
    return bs, ue


def test_promtool_finds_no_fault(daemons):
    for daemon in daemons:
        result = subprocess.run(["promtool", "check", "metrics"], input=daemon.get("/metrics"),
                                capture_output=True, text=True)
        assert (result.returncode, result.stdout + result.stderr) == (0, "")


def test_prometheus_scrapes_both_daemons_as_the_manual_sets_it_up(daemons):
    manual = (ROOT / "docs/operation.md").read_text()
    text = re.search(r"```yaml\n(.*?)```", manual, re.S)[1].replace("15s", "200ms")
    addresses = iter([daemon.http_address for daemon in daemons] * 2)
    pathlib.Path("prometheus.yml").write_text(
        re.sub(r"[\w.-]+:920\d", lambda _: next(addresses), text))
    server = f"127.0.0.1:{free_port()}"

    def values(query):
        try:
            answer = json.loads(fetch(f"http://{server}/api/v1/query?query={query}"))
        except OSError:  # it is still starting
            return set()
        return {(item["metric"]["cell"], item["metric"].get("ue"), item["value"][1])
                for item in answer["data"]["result"]}

    with subprocess.Popen(["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data",
                           f"--web.listen-address={server}"]) as prometheus:
        try:
            for daemon in "bs", "ue":
                eventually(lambda: values(f"ntcq_{daemon}_user_reports_total")
                           == {("roof", "2", "50"), ("lab", "2", "50")})
        finally:
            prometheus.kill()
