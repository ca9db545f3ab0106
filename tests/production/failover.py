"""Fails PostgreSQL's leader over and over, under two servers with replicas: failover.py BINARY FOLDER COUNT."""

import itertools
import signal
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import patroni_cluster
from patroni_cluster import Cluster
from server import Server
from traffic import Traffic, longest_gap, wait_until, write_policy

from measure import say

KILLED, CUT, FROZEN, ORPHANED = FAILURES = ("Is killed", "Is cut off from etcd", "Freezes", "Runs on without Patroni")


def fail_over(cluster: Cluster, servers: list[Server], traffic: Traffic, failure: str) -> tuple[float, float, float]:
    """The seconds until another leads, the longest time without answers at a server, and that without changes."""
    leader = cluster.wait_until_whole()
    wait_until(lambda: all(server.metric("replica_in_use") == 2 for server in servers), "both standbys to be in use")
    traffic.wait_for_progress()
    start = time.monotonic()
    if failure == KILLED:
        leader.kill()
    elif failure == FROZEN:
        leader.send(signal.SIGSTOP)
    elif failure == ORPHANED:
        leader.kill_patroni()
    else:
        leader.link.is_cut = True
    wait_until(lambda: cluster.leader(without=leader), "another leader")
    promoted = time.monotonic() - start
    traffic.wait_for_progress()
    leader.link.is_cut = False
    if failure != CUT:
        # On a real machine, Patroni's watchdog would have done that.
        leader.kill()
        leader.start()
    checks = max(longest_gap(times, start) for times in traffic.answered_at)
    return promoted, checks, longest_gap(traffic.acknowledged_at, start)


def main(binary: str, folder: Path, count: int) -> None:
    with ExitStack() as stack:
        cluster = stack.enter_context(patroni_cluster.running(folder))
        database = cluster.url(*cluster.nodes)
        policy = write_policy(folder / "policy.json")
        subprocess.run([binary, "import", policy, "--database", database], check=True, capture_output=True)
        replicas = [f"--replica={cluster.url(node)}" for node in cluster.nodes]
        servers = [Server(folder, "--database", database, *replicas) for _ in range(2)]
        for server in servers:
            stack.callback(server.stop)
            server.start(binary)
        traffic, seconds = Traffic([server.admin for server in servers]), defaultdict(list)
        with traffic.running():
            for failure in itertools.islice(itertools.cycle(FAILURES), count):
                seconds[failure].append(fail_over(cluster, servers, traffic, failure))
                say(f"{failure}: " + ", ".join(f"{figure:.1f} s" for figure in seconds[failure][-1]))

        print("| The leader | Times | Until there is another | Without answers | Without changes |")
        print("| --- | ---: | ---: | ---: | ---: |")
        for failure, rows in seconds.items():
            columns = (f"{statistics.median(it):.0f} s, at most {max(it):.0f} s" for it in zip(*rows, strict=True))
            print(f"| {failure} | {len(rows)} | {' | '.join(columns)} |")
        lost = [check for server in servers for check in traffic.lost_changes(server.admin)]
        by_standbys = sum(server.metric('answered_total{by="replica') for server in servers)
        share = by_standbys / sum(server.metric("answered_total") for server in servers)
        print(f"\n{traffic.summary()} {len(lost)} were lost. Standbys gave {share:.0%} of the answers.")
        assert not traffic.wrong_answers and not lost and by_standbys, (traffic.wrong_answers[:3], lost[:3])
        causes = {str(reply["errors"][0].get("extensions")) for reply in traffic.failed_checks + traffic.failed_changes}
        assert all("UNAVAILABLE" in cause for cause in causes), causes


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))
