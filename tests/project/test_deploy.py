"""The files in deploy/ fit their schemas, and the commands and settings in them run. No container is started."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
import yaml

from benchmarks.rig import open_settings
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port
from tests.support.helpers import WORKSHOP, antfloor, eventually
from tests.support.paths import ROOT
from tests.support.programs import program
from tests.support.service_process import get

DEPLOY, BIN = ROOT / "deploy", Path(sys.executable).parent
MANIFESTS = sorted((DEPLOY / "kubernetes").iterdir())

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="these files are for Linux")]


@pytest.mark.parametrize(
    "command",
    [
        ["check-jsonschema", "--builtin-schema", "compose-spec", DEPLOY / "compose.yaml"],
        ["kubernetes-validate", "--strict", *MANIFESTS],
        ["hadolint", DEPLOY / "Dockerfile"],
    ],
    ids=lambda command: command[0],
)
def test_a_file_fits_its_schema(command):
    result = subprocess.run([BIN / command[0], *command[1:]], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


class LocalDeployment:
    """Runs the containers' commands locally, with their paths in one folder and their ports on loopback."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.ports = {usual: claim_port(None, "") for usual in (1883, 9100, 8501, 8786)}
        shutil.copy(DEPLOY / "make-passwords.sh", folder)
        subprocess.run(["sh", folder / "make-passwords.sh"], check=True)
        for name in ("mosquitto/config", "mosquitto/data", "shops"):
            (folder / name).mkdir(parents=True)
        for path in (DEPLOY / "mosquitto").iterdir():
            (folder / "mosquitto/config" / path.name).write_text(self.localised(path.read_text()))
        with (folder / "mosquitto/config/mosquitto.conf").open("a") as settings:
            settings.write(f"user {psutil.Process().username()}\n")
        (folder / "shops/shop.yaml").write_text(json.dumps(WORKSHOP))
        self.compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
        self.path = os.pathsep.join([str(BIN), str(Path(program("mosquitto", "mosquitto")).parent), os.environ["PATH"]])
        self.start(self.compose["broker"]["command"])
        self.wait_until_healthy("broker")

    def localised(self, text):
        text = re.sub(
            r"\$\{(\w+):-(\w+)}", lambda found: {"CLOCK": "events", "HOURS": "0.2"}.get(found[1], found[2]), text
        )
        text = re.sub(r"0\.0\.0\.0|(?<=//)(broker|antfloor-scheduler)", LOOPBACK, text.replace("$$", "$"))
        text = re.sub(r"listener 1883", f"listener 1883 {LOOPBACK}", text)
        text = re.sub(r"\b(1883|9100|8501|8786)\b", lambda found: str(self.ports[int(found[0])]), text)
        text = text.replace("/run/secrets/", "/secrets/").replace("/opt/antfloor/bin/", "")
        return re.sub(
            r"/(mosquitto/(config|data)|secrets|shops|state|var/lib)\b", lambda at: f"{self.folder}{at[0]}", text
        )

    def start(self, command, variables=None):
        variables = {name: self.localised(value) for name, value in (variables or {}).items()}
        variables |= {"PATH": self.path, "ANTFLOOR_STATE": self.localised("/state"), "no_proxy": LOOPBACK}
        return self.stack.enter_context(child(["env", *map(self.localised, command)], variables=variables))

    def wait_until_healthy(self, name):
        kind, *command = self.compose[name]["healthcheck"]["test"]
        command = ["sh", "-c", *command] if kind == "CMD-SHELL" else command
        eventually(lambda: self.start(command).wait() == 0)

    def secret(self, name):
        return (self.folder / "secrets" / name).read_text()


@pytest.fixture
def deployment(tmp_path):
    with ExitStack() as stack:
        yield LocalDeployment(tmp_path, stack)


def test_compose(deployment):
    for name in ("service", "board"):
        deployment.start(["antfloor", *deployment.compose[name]["command"]], deployment.compose[name]["environment"])
        deployment.wait_until_healthy(name)
    simulator = deployment.compose["simulator"]
    assert deployment.start(["antfloor", *simulator["command"]], simulator["environment"]).wait(180) == 0
    assert re.search(r"antfloor_events_total [1-9]", get(deployment.ports[9100], "/metrics")[1])


def test_compose_builds_no_tag_twice_and_rotates_every_log(tmp_path):
    text = (DEPLOY / "compose.yaml").read_text()
    if compose := shutil.which("docker-compose"):  # as Compose itself reads it, which needs no engine
        command = [compose, "--file", DEPLOY / "compose.yaml", "--profile", "simulator", "config"]
        text = subprocess.check_output(command, env=os.environ | {"DOCKER_HOST": f"unix://{tmp_path}/none"})
    services = yaml.safe_load(text)["services"]
    tags = [service.get("image", name) for name, service in services.items() if "build" in service]
    assert len(tags) == len(set(tags)) == 3
    assert all({"max-size", "max-file"} <= service["logging"]["options"].keys() for service in services.values())


def test_the_kubernetes_instructions_load_the_shop_file(tmp_path):
    folder = shutil.copytree(DEPLOY / "kubernetes", tmp_path / "kubernetes")
    (tmp_path / "shops").mkdir()
    (tmp_path / "shops/lab.yaml").write_text(shop := json.dumps(WORKSHOP))
    command = re.search(r"kubectl create configmap .*", (folder / "shop.yaml").read_text())[0].split()
    key, _, path = command[-1].removeprefix("--from-file=").partition("=")
    assert (key, (folder / path).read_text()) == ("shop.yaml", shop)
    if shutil.which("kubectl"):
        command += ["--dry-run=client", "--output=json", f"--server=http://{LOOPBACK}:{claim_port(None, '')}"]
        made = subprocess.check_output(command, cwd=folder, env=os.environ | {"KUBECONFIG": os.devnull})
        assert json.loads(made)["data"] == {"shop.yaml": shop}


def test_a_killed_mosquitto_keeps_what_it_queued_before_its_last_save_and_logs_no_save(tmp_path):
    port, store, log = claim_port(None, ""), tmp_path / "mosquitto.db", tmp_path / "log"
    (settings := tmp_path / "mosquitto.conf").write_text(open_settings(port, tmp_path) + f"log_dest file {log}\n")
    start, address = [program("mosquitto", "mosquitto"), "-c", settings], ["-h", LOOPBACK, "-p", str(port)]
    address += ["-t", "events", "-q", "1"]
    subscribe = [program("mosquitto_sub", "mosquitto-clients"), *address, "-c", "-i", "service", "-W", "10"]
    with child(start) as broker:
        assert wait_for_port(broker, port)
        subprocess.run([*subscribe, "-E"], check=True)
        subprocess.run([program("mosquitto_pub", "mosquitto-clients"), *address, "-m", "queued"], check=True)
        eventually(lambda: store.exists() and b"queued" in store.read_bytes())
        broker.kill()
    assert "New client" in log.read_text() and "Saving" not in log.read_text()
    with child(start) as broker:
        assert wait_for_port(broker, port)
        assert subprocess.check_output([*subscribe, "-C", "1"]) == b"queued\n"


def test_kubernetes(deployment):
    objects = [document for path in MANIFESTS for document in yaml.safe_load_all(path.read_text())]
    containers = [
        document["spec"]["template"]["spec"]["containers"][0] for document in objects if "template" in document["spec"]
    ]
    for container in containers:
        variables = {
            entry["name"]: entry.get("value") or deployment.secret(entry["valueFrom"]["secretKeyRef"]["key"])
            for entry in container.get("env", ())
        }
        deployment.start([*container.get("command", ["antfloor"]), *container.get("args", ())], variables)
    probes = [
        probe["httpGet"] for one in containers for key, probe in one.items() if "Probe" in key and "httpGet" in probe
    ]
    for probe in probes:
        eventually(lambda probe=probe: get(deployment.ports[probe["port"]], probe["path"])[0] == 200)
    study = ["--policy", "edd", "--replications", 1, "--hours", 1, "--warm-up", 0]
    assert (
        antfloor("evaluate", "food", *study, "--scheduler", f"tcp://{LOOPBACK}:{deployment.ports[8786]}").returncode
        == 0
    )


def test_the_systemd_unit(deployment):
    unit = (DEPLOY / "systemd/antfloor@.service").read_text()
    command = re.search(r"ExecStart=(.*)", unit)[1].replace("/etc/antfloor/%i", "/shops/shop").replace("%i", "shop")
    deployment.start(shlex.split(command), deployment.compose["service"]["environment"])
    deployment.wait_until_healthy("service")
    assert (deployment.folder / "var/lib/antfloor/shop/journal.sqlite").exists()
    if analyser := shutil.which("systemd-analyze"):
        (copy := deployment.folder / "antfloor@shop.service").write_text(unit.replace("/opt/antfloor/bin", str(BIN)))
        assert subprocess.run([analyser, "verify", copy]).returncode == 0
