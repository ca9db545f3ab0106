"""Times every query, mutation, SCIM call and file at the usual size and at ten times that, under 1 GiB."""

import argparse
import math
import shutil
import sys
import time
from contextlib import ExitStack
from http.client import HTTPException
from pathlib import Path

import ours
import scaling_files
import scaling_mutations
import scaling_queries
import scaling_reviews
import scaling_scim
import scaling_world
from measure import require, say
from scaling_http import Case, Failed, Refused, send
from scaling_report import LONG_SECONDS, TRIES, Result, Row, show, store
from scaling_server import Server

FEWEST_MEMBERS = 100


def all_cases(server: Server) -> list[Case]:
    """Those that leave the world as it is come first, since restoring it takes long."""
    cases = [
        *scaling_queries.cases(server),
        *scaling_files.exports(server),
        *scaling_files.imports(server, is_dry=True),
        *scaling_mutations.previews(server),
        *scaling_mutations.without_dry_run(server),
        *scaling_reviews.cases(server),
        *scaling_files.imports(server, is_dry=False),
        *scaling_scim.cases(server),
        *scaling_mutations.revocations(server),
    ]
    missing = server.root_fields() - {case.field for case in cases}
    require(not missing, f"there is no case for {', '.join(sorted(missing))}")
    require(len({case.name for case in cases}) == len(cases), "two cases have one name")
    return cases


def best_ms(server: Server, case: Case, allowed_ms: float) -> float:
    times: list[float] = []
    for _ in range(TRIES):
        start = time.perf_counter()
        try:
            server.restore()
            request = case.prepare()
        except Refused as refusal:
            raise Failed(f"Its preparation was refused: {refusal}") from refusal
        server.is_altered = case.alters_world
        times.append(send(server.port, request).seconds)
        if time.perf_counter() - start > LONG_SECONDS and min(times) * 1e3 <= allowed_ms:
            break
    return min(times) * 1e3


def run(server: Server, case: Case, allowed_ms: float) -> Result:
    try:
        result = Result("answered", best_ms(server, case, allowed_ms))
    except Refused as refusal:
        result = Result("refused", message=str(refusal))
    except (Failed, LookupError, ValueError) as failure:
        result = Result("failed", message=str(failure))
    except (OSError, HTTPException) as failure:
        result = Result("failed", message=repr(failure))
        # A process that aborts may lose its connections before it has ended.
        time.sleep(1)
    peak = server.peak_mb()
    if peak is not None:
        return result._replace(peak_mb=peak)
    result = Result("aborted", message=f"The server ended; see {server.log}.")
    server.stop()
    server.start()
    return result


def measure(
    options: argparse.Namespace, shape: str, members: int, folder: Path, usual: dict[str, Result]
) -> dict[str, Result]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    say(f"Building the {shape} world of {members:,} members")
    with ExitStack() as stack:
        database = stack.enter_context(ours.postgres()) if options.postgres else f"sqlite:{folder / 'it.db'}"
        server = Server(options.binary, database, scaling_world.build(members, shape), folder)
        stack.callback(server.stop)
        server.start()
        server.furnish()
        cases = [case for case in all_cases(server) if options.only.lower() in case.name.lower()]
        require(bool(cases), f"no case has {options.only} in its name")
        results = {}
        for case in cases:
            results[case.name] = run(server, case, usual[case.name].allowed_ms if usual else math.inf)
            say(f"{members:,} | {case.name} | {results[case.name]}")
        return results


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", metavar="BINARY")
    parser.add_argument("folder", metavar="WORKDIR", type=Path, help="for the databases, the logs and the rows as JSON")
    parser.add_argument("--members", metavar="N", type=int, default=2_000, help="the usual size (default: 2000)")
    parser.add_argument("--shape", choices=("even", "lopsided"), help="one shape, in place of both")
    parser.add_argument("--only", metavar="WORD", default="", help="only the cases with this in their name")
    parser.add_argument("--postgres", action="store_true", help="on a throwaway PostgreSQL, in place of SQLite")
    options = parser.parse_args()
    if options.members < FEWEST_MEMBERS:
        parser.error(f"--members must be at least {FEWEST_MEMBERS}")
    return options


def main(options: argparse.Namespace) -> bool:
    engine, sizes = "PostgreSQL" if options.postgres else "SQLite", (options.members, 10 * options.members)
    verdicts = []
    for shape in [options.shape] if options.shape else ["even", "lopsided"]:
        name = f"{shape}-{engine.lower()}"
        usual = measure(options, shape, sizes[0], options.folder / f"{name}-{sizes[0]}", {})
        large = measure(options, shape, sizes[1], options.folder / f"{name}-{sizes[1]}", usual)
        rows = [Row(case, usual[case], large[case]) for case in usual]
        store(rows, options.folder / f"{name}.json")
        verdicts.append(show(rows, sizes, f"The {shape} shape on {engine}"))
        print(flush=True)
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main(arguments()) else 1)
