"""The shipped alert rules, and a real Alertmanager whose notifications can be read."""

import json
from contextlib import contextmanager

import requests
import yaml

from faultcast.testing import Answer, TrackerServer
from tests.support.processes import background, eventually, free_port, write_yaml
from tests.support.shared import ROOT, program

RULES = ROOT / "deploy" / "prometheus" / "rules.yml"


def shipped_rules():
    groups = yaml.safe_load(RULES.read_text())["groups"]
    return [rule for group in groups for rule in group["rules"]]


def write_rules(path, rules):
    return write_yaml(path, {"groups": [{"name": "faultcast", "rules": rules}]})


class Webhook(TrackerServer):
    def answer(self, request):
        return Answer(200, {})

    def alerts(self, status="firing", **labels):
        return [
            alert
            for request in list(self.requests)
            for alert in json.loads(request.body)["alerts"]
            if alert["status"] == status and labels.items() <= alert["labels"].items()
        ]


@contextmanager
def alertmanager(folder, webhook):
    """Yields its address. Each alert goes to `webhook` at once."""
    route = {"receiver": "test", "group_by": ["..."], "group_wait": "0s", "group_interval": "1s"}
    receiver = {"name": "test", "webhook_configs": [{"url": webhook.url}]}
    file = write_yaml(folder / "alertmanager.yml", {"route": route, "receivers": [receiver]})
    address = f"127.0.0.1:{free_port()}"
    command = [
        program("prometheus-alertmanager"),
        f"--config.file={file}",
        f"--web.listen-address={address}",
        f"--storage.path={folder / 'alertmanager'}",
        "--cluster.listen-address=",
    ]
    with background(command, folder / "alertmanager.log"):
        eventually(lambda: requests.get(f"http://{address}/-/ready", timeout=5).ok)
        yield address
