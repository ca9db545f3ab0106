"""Three PostgreSQL servers under Patroni, set up as in deploy/patroni.yml, and etcd. All are on loopback."""

import json
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import yaml
from server import fetch
from traffic import wait_until

from measure import free_port, listening

DEPLOY = Path(__file__).parents[2] / "deploy"


class Link:
    """One node's only way to etcd. While it is cut, it passes nothing on and says nothing, as a broken network does."""

    def __init__(self, target: int) -> None:
        self._target, self._listener = target, socket.create_server(("127.0.0.1", 0))
        self.port, self.is_cut = self._listener.getsockname()[1], False
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            near, _ = self._listener.accept()
            with suppress(OSError):
                far = socket.create_connection(("127.0.0.1", self._target))
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source: socket.socket, sink: socket.socket) -> None:
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if not self.is_cut:
                    sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


class Node:
    def __init__(self, name: str, folder: Path, etcd_port: int) -> None:
        self.name, self.port, self.api_port, self.link = name, free_port(), free_port(), Link(etcd_port)
        self._folder, self._process = folder, None
        settings = yaml.safe_load((DEPLOY / "patroni.yml").read_text())
        address, api = f"127.0.0.1:{self.port}", f"127.0.0.1:{self.api_port}"
        settings |= {
            "name": name,
            "restapi": {"listen": api, "connect_address": api},
            "etcd3": {"hosts": [f"127.0.0.1:{self.link.port}"], "use_proxies": True},
            "watchdog": {"mode": "off"},
        }
        settings["postgresql"] |= {
            "listen": address,
            "connect_address": address,
            "data_dir": str(folder / name),
            "bin_dir": os.environ["POSTGRES_BIN"],
            "pgpass": str(folder / f"{name}.pgpass"),
            "parameters": {"unix_socket_directories": ""},
            "pg_hba": [f"host {database} all 127.0.0.1/32 scram-sha-256" for database in ("all", "replication")],
            "authentication": {
                role: {"username": user, "password": "secret"}
                for role, user in (("superuser", "postgres"), ("replication", "replicator"))
            },
        }
        (folder / f"{name}.yml").write_text(yaml.safe_dump(settings))

    def start(self) -> None:
        command = [sys.executable, "-m", "patroni", f"{self.name}.yml"]
        environment = {**os.environ, "HOME": str(self._folder), "LC_ALL": "C.UTF-8"}
        with (self._folder / f"{self.name}.log").open("a") as log:
            self._process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=self._folder, env=environment, **_as_owner()
            )

    def send(self, number: signal.Signals) -> None:
        """Sends it to Patroni and to all of PostgreSQL's processes, which are those that work in its folder."""
        if self._process:
            self._process.send_signal(number)
        for path in Path("/proc").glob("[0-9]*/cwd"):
            with suppress(OSError):
                if path.readlink() == self._folder / self.name:
                    os.kill(int(path.parent.name), number)

    def kill_patroni(self) -> None:
        if self._process:
            self._process.kill()

    def kill(self) -> None:
        # The first round stops the postmaster from starting others.
        for number in (signal.SIGSTOP, signal.SIGKILL, signal.SIGKILL):
            self.send(number)
        if self._process:
            self._process.wait()


def _as_owner() -> dict[str, Any]:
    """PostgreSQL refuses to run as root."""
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}


class Cluster:
    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes

    def url(self, *nodes: Node, role: str = "grantbook") -> str:
        hosts = ",".join(f"127.0.0.1:{node.port}" for node in nodes)
        return f"postgres://{role}:secret@{hosts}/{role}?sslmode=disable"

    def leader(self, without: Node | None = None) -> Node | None:
        others = (node for node in self.nodes if node is not without)
        return next((node for node in others if fetch(node.api_port, "/primary")[0] == 200), None)

    def wait_until_whole(self) -> Node:
        """Returns the leader, once both others stream from it and one of them is synchronous."""

        def is_whole() -> bool:
            leader = self.leader()
            standbys = json.loads(fetch(leader.api_port, "/")[1] or "{}").get("replication", []) if leader else []
            is_synchronous = any(fetch(node.api_port, "/synchronous")[0] == 200 for node in self.nodes)
            return [it["state"] for it in standbys] == ["streaming"] * 2 and is_synchronous

        wait_until(is_whole, "a leader with two standbys")
        leader = self.leader()
        assert leader
        return leader


@contextmanager
def running(logs: Path) -> Iterator[Cluster]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="grantbook-patroni."))).resolve()
        stack.callback(lambda: [shutil.copy(log, logs) for log in folder.glob("*.log")])
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
        port = free_port()
        clients, peers = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{free_port()}"
        etcd = ["etcd", f"--data-dir={folder / 'etcd'}", f"--initial-cluster=default={peers}"]
        etcd += [f"--listen-client-urls={clients}", f"--advertise-client-urls={clients}"]
        etcd += [f"--listen-peer-urls={peers}", f"--initial-advertise-peer-urls={peers}"]
        stack.enter_context(listening(etcd, port, logs / "etcd.log"))
        cluster = Cluster([Node(f"node{number}", folder, port) for number in range(3)])
        for node in cluster.nodes:
            stack.callback(node.kill)
            node.start()
        superuser = cluster.url(cluster.wait_until_whole(), role="postgres")
        psql = [Path(os.environ["POSTGRES_BIN"], "psql"), "--quiet", "--set=ON_ERROR_STOP=1", superuser]
        variables = {**os.environ, "DATABASE_PASSWORD": "secret"}
        subprocess.run([*psql, "--file", DEPLOY / "create-database.sql"], env=variables, check=True)
        yield cluster
