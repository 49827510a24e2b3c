"""The deployment files, as far as they can be judged without a container engine or a cluster."""

import json
import re
import subprocess
import sys
import tomllib

import pytest
import yaml

from app.settings import Settings, load_settings
from connectors import __version__
from tests.support.hubs import ok
from tests.support.loopback import free_port
from tests.support.outside import ROOT, tool

DEPLOY = ROOT / "deploy"
CHART = DEPLOY / "helm" / "fairhaven"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
LEAST = {
    "image": {"repository": "registry.example.org/fairhaven"},
    "publicUrl": "https://data.example.org/hub",
    "existingSecret": "fairhaven",
    "stores": {"blobUrl": "s3://hub/blobs", "vaultUrl": "s3://hub/vault", "sparqlUrl": "http://sparql:7878/query"},
}
MOST = LEAST | {
    "stores": LEAST["stores"] | {"s3Endpoint": "http://s3:8333"},
    "trustedProxies": ["198.51.100.0/24"],
    "settings": {"site_name": "Example: Institute", "max_file_size": 50_000_000_000, "access_log": True},
    "scratch": {"storageClass": "fast"},
    "ingress": {"enabled": True, "className": "public", "tlsSecret": "tls", "annotations": {"a": "b"}},
    "serviceMonitor": {"enabled": True, "labels": {"team": "data"}},
    "extraVolumes": [{"name": "model", "configMap": {"name": "model"}}],
    "extraVolumeMounts": [{"name": "model", "mountPath": "/model"}],
    "serviceAccountName": "hub",
    "podAnnotations": {"a": "b"},
    "tolerations": [{"key": "data", "operator": "Exists"}],
}


def judge(name, *arguments, stdin=None, passes=True):
    command = [tool(name, folder="deploy-linters"), *map(str, arguments)]
    run = subprocess.run(command, input=stdin or "", capture_output=True, text=True)
    assert (run.returncode == 0) == passes, run.stdout + run.stderr
    return run.stdout + run.stderr if not passes else run.stdout


def rendered(values, **options):
    return judge("helm", "template", "site", CHART, "--values=-", stdin=json.dumps(values), **options)


def test_hadolint_has_no_remark():
    judge("hadolint", "--failure-threshold=style", DEPLOY / "Dockerfile")


def test_the_image_is_not_root_and_is_given_all_that_the_wheel_needs():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    copied = {name for line in re.findall(r"^COPY (?!--)(.+) \S+$", DOCKERFILE, re.M) for name in line.split()}
    admitted = set(re.findall(r"^!(.+)$", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.M))

    assert re.findall(r"^USER (\d+)", DOCKERFILE, re.M) == ["10001"]
    assert {*wheel["packages"], *wheel["force-include"]} <= copied == admitted
    assert all((ROOT / name).exists() for name in copied)


def test_the_images_health_check_tells_a_hub_from_none(hub):
    _, *arguments = json.loads(re.search(r"^ +CMD (.+)$", DOCKERFILE, re.M)[1])

    def passes(port):
        run = subprocess.run([sys.executable, *arguments], env={"FAIRHAVEN_PORT": str(port)}, capture_output=True)
        return run.returncode == 0

    assert passes(hub.port)
    assert not passes(free_port())


def test_the_compose_file_fits_the_schema_and_publishes_the_hub_alone():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "serve": ["127.0.0.1:8080:8080"]
    }
    judge("check-jsonschema", "--builtin-schema=vendor.compose-spec", DEPLOY / "compose.yaml")


def test_every_variable_is_a_setting():
    text = DOCKERFILE + "".join(path.read_text() for path in (DEPLOY / "compose.yaml", *CHART.rglob("*.*")))
    assert {name.lower() for name in re.findall(r"FAIRHAVEN_(\w+)", text)} <= {*Settings.model_fields, "config"}


def test_the_chart_is_of_this_release_and_passes_lint():
    assert yaml.safe_load((CHART / "Chart.yaml").read_text())["appVersion"] == __version__
    judge("helm", "lint", "--strict", CHART, "--values=-", stdin=json.dumps(MOST))


def test_the_manifests_fit_the_schemas_of_kubernetes(tmp_path):
    manifests = [each for values in (LEAST, MOST) for each in yaml.safe_load_all(rendered(values))]
    built_in = [each for each in manifests if each["kind"] != "ServiceMonitor"]
    (tmp_path / "all.yaml").write_text(yaml.safe_dump_all(built_in))

    report = judge("kubernetes-validate", "--strict", tmp_path / "all.yaml")

    assert report.count("passed for resource") == len(built_in) == 11


def test_the_ingress_neither_limits_nor_buffers_bodies_beside_a_sites_own_annotations():
    [ingress] = (each for each in yaml.safe_load_all(rendered(MOST)) if each["kind"] == "Ingress")

    notes = {name.rpartition("/")[2]: value for name, value in ingress["metadata"]["annotations"].items()}

    assert notes.items() >= {"proxy-body-size": "0", "proxy-request-buffering": "off", "a": "b"}.items()
    assert all(isinstance(value, str) for value in notes.values())


def test_the_hub_takes_the_charts_settings_and_answers_its_probes(hub, tmp_path):
    manifests = {(each["kind"], each["metadata"]["name"]): each for each in yaml.safe_load_all(rendered(MOST))}
    (tmp_path / "settings.yaml").write_text(manifests["ConfigMap", "site-fairhaven"]["data"]["settings.yaml"])
    (container,) = manifests["Deployment", "site-fairhaven-serve"]["spec"]["template"]["spec"]["containers"]

    settings = load_settings(tmp_path / "settings.yaml")

    assert (settings.public_url, settings.trusted_proxies) == (MOST["publicUrl"], MOST["trustedProxies"])
    assert (settings.site_name, settings.max_file_size) == ("Example: Institute", 50_000_000_000)
    for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
        ok(hub.anonymous.get(container[probe]["httpGet"]["path"]))


@pytest.mark.parametrize(
    ("values", "named"), [({"stores": {}}, "blobUrl"), ({"publicURL": "https://example.org"}, "publicURL")]
)
def test_missing_and_misspelt_values_are_refused(values, named):
    assert named in rendered(LEAST | values, passes=False)
