import threading
import urllib.request
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from grantbook.testing import start_server

DEMO = (Path(__file__).parents[3] / "examples/demo.yaml").read_text("utf-8")


@pytest.fixture
def demo():
    """Starts the real server with the demo, and these flags."""
    with ExitStack() as stack:
        yield lambda *flags: stack.enter_context(start_server(DEMO, flags))


@pytest.fixture
def proxy():
    """Starts a proxy, and gives its address and its list of requests. A request that `intercept` does not take goes on."""
    servers = []

    def start(target, intercept):
        requests = []

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                requests.append(self.rfile.read(int(self.headers["Content-Length"])))
                with suppress(OSError):
                    if not intercept(self.wfile, len(requests)):
                        request = urllib.request.Request(f"{target}/graphql", requests[-1], dict(self.headers))
                        self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + urllib.request.urlopen(request).read())

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}", requests

    yield start
    for server in servers:
        server.shutdown()
