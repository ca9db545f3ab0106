"""Processes, HTTP, load and memory."""

import json
import os
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

from world import Json

HERE = Path(__file__).parent
SECONDS = 3


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"The benchmark is void: {otherwise}.")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def listening(command: list[str], port: int, log: Path) -> Iterator[int]:
    """Runs a server. Gives its process id once it accepts connections."""
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            while True:
                require(process.poll() is None, f"{command[0]} ended; see {log}")
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield process.pid
        finally:
            process.terminate()


class Load(NamedTuple):
    requests: int
    per_second: float
    median_us: float
    p99_us: float


class Endpoint(NamedTuple):
    port: int
    path: str
    token: str

    @contextmanager
    def connect(self) -> Iterator[Callable[[Json], Json]]:
        connection = HTTPConnection("127.0.0.1", self.port)
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"}

        def post(body: Json) -> Json:
            connection.request("POST", self.path, json.dumps(body).encode(), headers)
            reply: Json = json.load(connection.getresponse())
            return reply

        try:
            yield post
        finally:
            connection.close()

    def load(self, bodies: Path, connections: int, seconds: int = SECONDS) -> Load:
        url = f"http://127.0.0.1:{self.port}{self.path}"
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "-s", str(HERE / "load.lua")]
        printed = subprocess.check_output(["wrk", *options, url, "--", str(bodies), self.token], text=True)
        failures, requests, microseconds, median, p99 = map(int, printed.splitlines()[-1].split())
        require(failures == 0, f"{failures} requests to {url} failed")
        return Load(requests, requests / microseconds * 1e6, median, p99)


def write_lines(path: Path, bodies: Iterable[Json]) -> Path:
    path.write_text("".join(json.dumps(body) + "\n" for body in bodies))
    return path


def middle(loads: list[Load]) -> Load:
    """The median of each figure."""
    return Load(*map(statistics.median, zip(*loads, strict=True)))


def median_us(calls: Iterable[Callable[[], object]]) -> float:
    def timed(call: Callable[[], object]) -> float:
        start = time.perf_counter()
        call()
        return (time.perf_counter() - start) * 1e6

    return statistics.median(map(timed, calls))


def resident_mb(process: int) -> float:
    """Resident memory, without the pages of a mapped database file, which belong to the system's cache."""
    total, counts = 0, True
    for words in map(str.split, Path(f"/proc/{process}/smaps").read_text().splitlines()):
        if not words[0].endswith(":"):
            counts = not words[-1].endswith(".db")
        elif counts and words[0] == "Rss:":
            total += int(words[1])
    return total / 1024


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def cost(command: list[str]) -> Cost:
    """Runs a command to its end. GNU time stands between, since a child of this process would start at its size."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    require(done.returncode == os.EX_OK, f"{command[1]} failed: {done.stderr}")
    return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024)


def row(measure: str, unit: str, figure: float, against: float) -> None:
    """Prints a row of a table in docs/performance.md."""
    ratio = figure / against
    figures = [f"{value:,.{int(value < 100)}f} {unit}" for value in (figure, against)]
    print(f"| {measure} | {' | '.join(figures)} | **{ratio:.{1 + (ratio < 2)}f}** |")
