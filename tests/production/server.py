"""A server process that can be stopped and started again on its port."""

import os
import subprocess
from contextlib import suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from traffic import wait_until

from measure import Endpoint, free_port

ADMIN_KEY = "an-admin-key-that-only-the-tests-use"


def fetch(port: int, path: str) -> tuple[int, str]:
    """The status and the body. The status is 0 if nothing answers."""
    connection = HTTPConnection("127.0.0.1", port, timeout=2)
    with suppress(OSError, HTTPException):
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()
    return 0, ""


class Server:
    def __init__(self, folder: Path, *flags: str) -> None:
        self.port, self._flags = free_port(), flags
        self.admin, self.log = Endpoint(self.port, "/graphql", ADMIN_KEY), folder / f"server-{self.port}.log"
        self.process: subprocess.Popen[bytes] | None = None

    def start(self, binary: str, **variables: str) -> None:
        """Returns once it is ready."""
        command = [binary, "serve", "--listen", f"127.0.0.1:{self.port}", *self._flags]
        environment = {**os.environ, "GRANTBOOK_ADMIN_KEY": ADMIN_KEY, "no_proxy": "*", **variables}
        with self.log.open("a") as log:
            self.process = process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        wait_until(lambda: process.poll() is not None or fetch(self.port, "/readyz")[0] == 200, "a server")
        assert process.poll() is None, self.log.read_text()

    def stop(self) -> None:
        if self.process:
            self.process.terminate()
            self.process.wait()

    def metric(self, start: str) -> float:
        """The sum of those whose name and labels start so."""
        lines = fetch(self.port, "/metrics")[1].splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(f"grantbook_{start}"))
