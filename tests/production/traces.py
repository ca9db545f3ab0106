"""Decodes the server's traces with OpenTelemetry's own definitions: traces.py BINARY FOLDER."""

import json
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Span, Status
from server import ADMIN_KEY, Server

import ours
from measure import free_port

CALLER = "00f067aa0ba902b7"
# Whatever names a person or a tenant here has this word in it.
PRIVATE = "quixote"
MEMBER = f'organization: "{PRIVATE}-inc", user: "don-{PRIVATE}"'
CHECK = f'query For_{PRIVATE} {{ canAccess({MEMBER}, permission: "doc.view") }}'
SET_UP = f"""mutation {{ applyChanges(changes: [
  {{createPermission: {{key: "doc.view"}}}}, {{createOrganization: {{slug: "{PRIVATE}-inc"}}}},
  {{createUser: {{key: "don-{PRIVATE}", name: "Don {PRIVATE}", email: "don@{PRIVATE}.example"}}}},
  {{addMember: {{{MEMBER}}}}}, {{grantPermission: {{{MEMBER}, permission: "doc.view"}}}}]) {{ changed }} }}"""
OTHERS = [
    f'{{ canAccess(organization: "{PRIVATE}-inc", user: "no-{PRIVATE}", permission: "doc.view") }}',
    f'{{ explainAccess({MEMBER}, permission: "doc.view") {{ allowed }} users(search: "{PRIVATE}") {{ totalCount }} }}',
    f'{{ auditLog(search: "{PRIVATE}") {{ nodes {{ summary }} }} }}',
    f'mutation {{ signIn(input: {{user: "don-{PRIVATE}", password: "{PRIVATE}"}}) {{ token }} }}',
]
PATHS = [f"/scim/v2/Users/{PRIVATE}", f"/export?organization={PRIVATE}-inc", f"/authzen/{PRIVATE}-inc/access/v1/x"]


class Collector(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Receiver)
        self.bodies: list[bytes] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def spans(self) -> list[Span]:
        resources = [it for body in self.bodies for it in ExportTraceServiceRequest.FromString(body).resource_spans]
        assert all(attributes(it.resource)["service.name"] == "grantbook" for it in resources)
        return [span for resource in resources for scope in resource.scope_spans for span in scope.spans]


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        assert isinstance(self.server, Collector)
        assert (self.path, self.headers["Content-Type"]) == ("/v1/traces", "application/x-protobuf")
        self.server.bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response_only(200)
        self.send_header("Content-Length", "0")
        self.end_headers()


def attributes(owner: Span) -> dict[str, object]:
    return {it.key: getattr(it.value, it.value.WhichOneof("value")) for it in owner.attributes}


def send(server: Server, trace: int, query: str | None, path: str = "/graphql", flags: str = "01") -> str:
    headers = {"Content-Type": "application/json", "Authorization": f"Bearer {ADMIN_KEY}"}
    headers["traceparent"] = f"00-{trace:032x}-{CALLER}-{flags}"
    connection = HTTPConnection("127.0.0.1", server.port)
    connection.request("POST" if query else "GET", path, query and json.dumps({"query": query}), headers)
    return connection.getresponse().read().decode()


def collect(binary: str, folder: Path, database: str) -> Collector:
    collector, server = Collector(), Server(folder, "--database", database, "--log", "info")
    server.start(binary, OTEL_EXPORTER_OTLP_ENDPOINT=f"http://127.0.0.1:{collector.server_port}")
    try:
        assert "errors" not in send(server, 1, SET_UP)
        assert "true" in send(server, 2, CHECK)
        assert "CONFLICT" in send(server, 3, SET_UP)
        send(server, 4, CHECK, flags="00")
        for query in OTHERS:
            assert "INVALID" not in send(server, 5, query), query
        for path in [*PATHS, "/readyz"]:
            send(server, 6, None, path)
        # One tenant's changes take turns, and checks that come together share a batch.
        team = f'mutation {{ createTeam(input: {{organization: "{PRIVATE}-inc", slug: "t%d"}}) {{ changed }} }}'
        with ThreadPoolExecutor(12) as pool:
            list(pool.map(lambda number: send(server, 7, team % number), range(24)))
            list(pool.map(lambda _: send(server, 8, CHECK), range(100)))
    finally:
        # It sends its last spans as it stops.
        server.stop()
    answered = [line for line in server.log.read_text().splitlines() if "answered" in line]
    assert answered and all("request{id=" in line for line in answered), "the log has lost its request ids"
    return collector


def verify(collector: Collector, system: str) -> None:
    spans = collector.spans()
    traces = {number: [it for it in spans if int.from_bytes(it.trace_id) == number] for number in range(1, 9)}
    assert sum(map(len, traces.values())) == len(spans), "background work was exported"
    assert not traces[4], "a trace that its caller does not sample was exported"
    for trace in traces.values():
        ids = {span.span_id for span in trace}
        for span in trace:
            is_request = span.kind == Span.SPAN_KIND_SERVER
            assert span.parent_span_id.hex() == CALLER if is_request else span.parent_span_id in ids, span
    requests = {n: [it for it in trace if it.kind == Span.SPAN_KIND_SERVER] for n, trace in traces.items()}
    [check], [refused] = requests[2], requests[3]
    assert check.name == "POST /graphql"
    expected = {"grantbook.operation": "canAccess", "grantbook.caller": "admin_key", "http.response.status_code": 200}
    assert expected.items() <= attributes(check).items(), check
    assert attributes(refused)["error.type"] == "CONFLICT" and refused.status.code == Status.STATUS_CODE_UNSET
    assert len(requests[6]) == len(PATHS)
    assert {"wait for batch", "batch", "SELECT"} <= {span.name for span in traces[2]}
    assert {"BEGIN", "INSERT", "COMMIT"} <= {span.name for span in traces[1]}
    assert "wait for writer" in {span.name for span in traces[7]}
    assert {attributes(it)["db.system.name"] for it in spans if it.kind == Span.SPAN_KIND_CLIENT} == {system}
    with_statements = {span.parent_span_id for span in traces[8] if span.name == "SELECT"}
    for batch in (span for span in traces[8] if span.name == "batch"):
        assert with_statements & {batch.span_id, *(link.span_id for link in batch.links)}, batch
    secret = re.search(f"(?i).{{0,80}}({PRIVATE}|{ADMIN_KEY})".encode(), b"".join(collector.bodies))
    assert not secret, secret
    print(f"{len(spans)} spans on {system} joined their callers' traces, and named nobody.")


def main(binary: str, folder: Path) -> None:
    verify(collect(binary, folder, f"sqlite:{folder / 'traces.db'}"), "sqlite")
    with ours.postgres() as database:
        verify(collect(binary, folder, database), "postgresql")
    server = Server(folder, "--database", f"sqlite:{folder / 'traces.db'}")
    nowhere = f"http://127.0.0.1:{free_port()}"
    for protocol in ("http/protobuf", "grpc"):
        server.start(binary, OTEL_EXPORTER_OTLP_ENDPOINT=nowhere, OTEL_EXPORTER_OTLP_PROTOCOL=protocol)
        reply = send(server, 1, CHECK)
        server.stop()
        assert "true" in reply and server.process and server.process.returncode == 0, "it needs its collector"
    assert "OTEL_EXPORTER_OTLP_PROTOCOL is grpc" in server.log.read_text()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
