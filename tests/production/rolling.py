"""Upgrades two servers behind HAProxy one at a time, and then restarts them so: rolling.py EARLIER BINARY FOLDER.

Checks and changes go on throughout. Neither the client nor HAProxy sends a request a second time.
"""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from server import ADMIN_KEY, Server
from traffic import Traffic, longest_gap, wait_until, write_policy

import ours
from measure import Endpoint, free_port, listening
from world import Json

SHUTDOWN_DELAY = "3"


class Balancer:
    def __init__(self, control_port: int, endpoint: Endpoint) -> None:
        self._control_port, self.endpoint = control_port, endpoint

    def _command(self, text: str) -> str:
        with socket.create_connection(("127.0.0.1", self._control_port)) as control:
            control.sendall(f"{text}\n".encode())
            return control.makefile().read()

    def _statistic(self, server: Server, name: str) -> str:
        names, *rows = (line.split(",") for line in self._command("show stat").strip().splitlines())
        return next(row for row in rows if row[1] == str(server.port))[names.index(name)]

    def take_out(self, server: Server) -> None:
        self._command(f"set server grantbook/{server.port} state maint")
        wait_until(lambda: self._statistic(server, "scur") == "0", "the server's last request")

    def put_in(self, server: Server) -> None:
        self._command(f"set server grantbook/{server.port} state ready")
        wait_until(lambda: self._statistic(server, "status") == "UP", "HAProxy")


@contextmanager
def balancing(servers: list[Server], folder: Path) -> Iterator[Balancer]:
    port, control_port = free_port(), free_port()
    lines = [
        f"global\n maxconn 200\n stats socket ipv4@127.0.0.1:{control_port} level admin",
        f"listen grantbook\n bind 127.0.0.1:{port}\n mode http\n retries 0\n option httpchk GET /readyz",
        *(f" timeout {name} 60s" for name in ("connect", "client", "server", "check")),
        *(f" server {it.port} 127.0.0.1:{it.port} check inter 250ms fall 1 rise 1" for it in servers),
    ]
    (folder / "haproxy.cfg").write_text("\n".join(lines) + "\n")
    with listening(["haproxy", "-f", str(folder / "haproxy.cfg")], port, folder / "haproxy.log"):
        yield Balancer(control_port, Endpoint(port, "/graphql", ADMIN_KEY))


def ask(endpoint: Endpoint, query: str) -> Json:
    with endpoint.connect() as post:
        return post({"query": query})


def code(reply: Json) -> str | None:
    return reply["errors"][0]["extensions"]["code"] if "errors" in reply else None


def require_old_fails_closed(old: Server, new: Server) -> None:
    """For a server from before read-only keys and bound tokens, in an organization that the traffic leaves alone."""
    made = ask(
        new.admin,
        """mutation {
          createOrganization(input: {slug: "newer"}) { changed }
          addMember(input: {organization: "newer", user: "u0-0"}) { changed }
          createApiKey(input: {organization: "newer", name: "reports", level: ADMIN, readOnly: true}) { secret }
          issueUserToken(input: {user: "u0-0", organization: "newer"}) { token } }""",
    )["data"]
    for secret in (made["createApiKey"]["secret"], made["issueUserToken"]["token"]):
        codes = [code(ask(it.admin._replace(token=secret), "{ viewer { name } }")) for it in (old, new)]
        assert codes == ["UNAUTHENTICATED", None], codes
    for change in ('createTeam(input: {organization: "newer", slug: "new"})', 'deleteUser(input: {user: "u0-0"})'):
        reply = ask(old.admin, f"mutation {{ {change} {{ changed }} }}")
        assert code(reply) == "UNAVAILABLE", reply
    assert not code(ask(old.admin, 'mutation { issueUserToken(input: {user: "u1-0"}) { token } }'))


def main(earlier: str, binary: str, folder: Path) -> None:
    with ExitStack() as stack:
        database = stack.enter_context(ours.postgres())
        policy = write_policy(folder / "policy.json")
        subprocess.run([earlier, "import", policy, "--database", database], check=True, capture_output=True)
        servers = [Server(folder, "--database", database) for _ in range(2)]
        for server in servers:
            stack.callback(server.stop)
            server.start(earlier)
        knows_read_only = code(ask(servers[0].admin, "{ viewer { readOnly } }")) is None
        balancer = stack.enter_context(balancing(servers, folder))
        traffic, start = Traffic([balancer.endpoint]), time.monotonic()
        with traffic.running():
            for server in servers:
                traffic.wait_for_progress(20)
                # An earlier release may have no shutdown delay.
                balancer.take_out(server)
                server.stop()
                server.start(binary, GRANTBOOK_SHUTDOWN_DELAY=SHUTDOWN_DELAY)
                balancer.put_in(server)
                if server is servers[0] and not knows_read_only:
                    require_old_fails_closed(servers[1], server)
            for server in servers:
                traffic.wait_for_progress(20)
                server.stop()
                server.start(binary, GRANTBOOK_SHUTDOWN_DELAY=SHUTDOWN_DELAY)
                balancer.put_in(server)
            traffic.wait_for_progress(20)

        print(f"An upgrade and a restart: {traffic.summary()}")
        checks, changes = longest_gap(traffic.answered_at[0], start), longest_gap(traffic.acknowledged_at, start)
        print(f"The longest time without an answer was {checks:.2f} s, and without a change {changes:.2f} s.")
        problems = [traffic.wrong_answers, traffic.failed_checks, traffic.failed_changes]
        assert not any(problems), [problem[:3] for problem in problems]
        assert not traffic.lost_changes(balancer.endpoint)
        logs = "{ events { totalCount } auditLog { totalCount } }"
        wait_until(lambda: len({it["totalCount"] for it in ask(balancer.endpoint, logs)["data"].values()}) == 1, logs)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
