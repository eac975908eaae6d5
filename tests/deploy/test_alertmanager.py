"""The shipped config, in a real Alertmanager."""

import shutil

import requests

from tests.deploy.installation import DEPLOY
from tests.support.alerting import Webhook, alertmanager, shipped_rules
from tests.support.processes import eventually


def test_alerts_are_grouped_by_project_and_repeats_of_one_cause_are_muted(tmp_path):
    names = {rule["alert"] for rule in shipped_rules()}
    with Webhook() as webhook, alertmanager(tmp_path, webhook) as address:
        shutil.copy(DEPLOY / "alertmanager" / "alertmanager.yml", tmp_path)
        requests.post(f"http://{address}/-/reload", timeout=30).raise_for_status()
        url = f"http://{address}/api/v2/alerts"

        def fire(name, **labels):
            assert name in names
            alert = {"labels": {"alertname": name, **labels}}
            requests.post(url, json=[alert], timeout=30).raise_for_status()

        def audible():
            groups = requests.get(f"{url}/groups", {"inhibited": "false"}, timeout=30).json()
            return {
                group["labels"].get("project"): {a["labels"]["alertname"] for a in group["alerts"]}
                for group in groups
            }

        fire("FaultcastTargetMissed", project="widget", scope="all")
        fire("FaultcastSyncStale", project="widget", tracker="github")
        fire("FaultcastSyncFailing", project="widget", tracker="github")
        fire("FaultcastSyncFailing", project="gadget", tracker="github")
        expected = {
            "widget": {"FaultcastTargetMissed", "FaultcastSyncStale"},
            "gadget": {"FaultcastSyncFailing"},
        }
        eventually(lambda: audible() == expected, timeout=20)
        fire("FaultcastDown", job="faultcast")
        eventually(lambda: audible() == {None: {"FaultcastDown"}}, timeout=20)
