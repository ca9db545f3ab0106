"""Counts the instructions of a check without traces and with them: instructions.py BEFORE BINARY FOLDER.

BEFORE is a build that has no traces. It needs valgrind.
"""

import json
import shutil
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import ours
import world
from measure import Endpoint, cost, free_port, listening, require
from oracle import Oracle

CHECKS = 3_000
KEY = "an-admin-key-that-only-the-benchmark-uses"


class Collector(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response_only(200)
        self.end_headers()


def instructions(binary: str, database: str, usual: world.Json, folder: Path, variables: dict[str, str]) -> float:
    """Of the server's process, for each check, after as many to warm up. None shares a batch."""
    port, output, oracle = free_port(), folder / "callgrind.out", Oracle(usual)
    callgrind = ["valgrind", "--tool=callgrind", "--instr-atstart=no", f"--callgrind-out-file={output}"]
    settings = [f"{name}={value}" for name, value in {**variables, "GRANTBOOK_ADMIN_KEY": KEY, "no_proxy": "*"}.items()]
    command = ["env", *settings, *callgrind, binary, "serve", "--database", database, "--listen", f"127.0.0.1:{port}"]
    checks = list(world.checks(usual, usual["organizations"], count=CHECKS))
    with listening(command, port, folder / "server.log") as process:
        server = ours.Grantbook(process, Endpoint(port, "/graphql", KEY))
        subprocess.run(["callgrind_control", "--instr=on", str(process)], check=True, capture_output=True)
        for order in ("--zero", "--dump"):
            server.verified(folder / "checks.jsonl", checks, oracle)
            time.sleep(6)  # Until the last spans are sent.
            subprocess.run(["callgrind_control", order, str(process)], check=True, capture_output=True)
    totals = [line for line in Path(f"{output}.1").read_text().splitlines() if line.startswith("totals:")]
    require(len(totals) == 1, "callgrind gave no total")
    return int(totals[0].split()[1]) / CHECKS


def main(before: str, binary: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    usual, document = world.usual(20), folder / "world.json"
    document.write_text(json.dumps(usual))
    collector = ThreadingHTTPServer(("127.0.0.1", 0), Collector)
    threading.Thread(target=collector.serve_forever, daemon=True).start()
    on = {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{collector.server_port}"}
    some = {**on, "OTEL_TRACES_SAMPLER": "traceidratio", "OTEL_TRACES_SAMPLER_ARG": "0.01"}
    cases = {"The earlier build": (before, {}), "Off": (binary, {}), "1% of the requests": (binary, some)}
    cases["All requests"] = (binary, on)
    database = f"sqlite:{folder / 'world.db'}"
    cost([before, "import", str(document), "--database", database])
    counts = {name: instructions(it, database, usual, folder, variables) for name, (it, variables) in cases.items()}
    print("| Traces | Instructions for each check | Ratio |\n| --- | ---: | ---: |")
    for name, count in counts.items():
        print(f"| {name} | {count:,.0f} | {count / counts['The earlier build']:.3f} |")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
