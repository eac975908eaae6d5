"""The committed dashboards and their provisioning, without a server."""

import json
import re
from itertools import combinations

import jsonschema
import pytest
import yaml

from deploy.grafana.board import to_json
from deploy.grafana.fleet import fleet
from deploy.grafana.project import project
from faultcast.serving.metrics.catalog import FAMILIES
from tests.support.golden import assert_current
from tests.support.grafana import GRAFANA, load, panels
from tests.support.shared import shared_data

each_dashboard = pytest.mark.parametrize("name", ["fleet", "project"])


@pytest.mark.parametrize("build", [fleet, project])
def test_golden_dashboards(build):
    assert_current(GRAFANA / "dashboards" / f"{build.__name__}.json", to_json(build()))


@each_dashboard
def test_it_follows_grafanas_schema(name):
    schema = json.loads(shared_data("grafana-dashboard.schema.json").read_text())
    jsonschema.validate(load(name), schema)


@each_dashboard
def test_panels_are_plain_described_and_numbered(name):
    ids = [panel["id"] for panel in load(name)["panels"]]
    assert ids == list(range(1, len(ids) + 1))
    for panel in panels(load(name)):
        assert panel["type"] in ("stat", "table", "timeseries")
        assert panel["description"]
        assert panel["datasource"]["uid"] == "${datasource}"
        assert len({query["refId"] for query in panel["targets"]}) == len(panel["targets"])


@each_dashboard
def test_no_panels_overlap(name):
    def cells(x, y, w, h, **_):
        assert x + w <= 24
        return {(x + across, y + down) for across in range(w) for down in range(h)}

    areas = [cells(**panel["gridPos"]) for panel in load(name)["panels"]]
    assert not any(one & other for one, other in combinations(areas, 2))


@each_dashboard
def test_every_metric_that_it_names_exists(name):
    named = set(re.findall(r"faultcast_\w+", json.dumps(load(name))))
    assert named and named <= {family.name for family in FAMILIES}


@pytest.mark.parametrize(("name", "other"), [("fleet", "project"), ("project", "fleet")])
def test_each_links_to_the_other(name, other):
    assert set(re.findall(r"/d/([\w-]+)", json.dumps(load(name)))) == {load(other)["uid"]}


def test_provisioning_names_the_stacks_prometheus_and_folder():
    sources, boards = (
        yaml.safe_load((GRAFANA / "provisioning" / file).read_text())
        for file in ("datasources/prometheus.yml", "dashboards/faultcast.yml")
    )
    assert sources["datasources"][0]["url"] == "http://prometheus:9090"
    assert boards["providers"][0]["options"]["path"] == "/var/lib/grafana/dashboards"
