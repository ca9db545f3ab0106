import os
import re
import subprocess
import sys
from pathlib import Path

USAGE = """
from grantbook import AsyncGrantbook, Grantbook, changes
from grantbook.django import permission_required
from grantbook.fastapi import require_permission
from permissions import Permission

sync, other = Grantbook[Permission]("url", "key"), AsyncGrantbook[Permission]("url", "key")
sync.can(user="ada", permission="KEY")
sync.can_many([{"user": "ada", "permission": "KEY"}])
sync.access_scope(user="ada", permission="KEY")
sync.apply(changes.add_member(user="ada"), changes.grant_permission(user="ada", permission="KEY"))
waiting = other.require(user="ada", permission="KEY")
require_permission(other, "KEY", lambda: {"user": "ada"})
permission_required(sync, "KEY", lambda request: {"user": "ada"})
Grantbook("url", "key").can(user="ada", permission="anything")
"""


def test_a_misspelt_permission_does_not_type_check(tmp_path):
    demo = Path(__file__).parents[3] / "examples/demo.yaml"
    export = [os.environ["GRANTBOOK_BINARY"], "export", "types", "--from", demo, "--output", "permissions.py"]
    subprocess.run(export, cwd=tmp_path, check=True)
    with_key = {number for number, line in enumerate(USAGE.split("\n"), 1) if "KEY" in line}
    for key, expected in [("deploys.run", set()), ("deploys.rnu", with_key)]:
        (tmp_path / "usage.py").write_text(USAGE.replace("KEY", key))
        command = [sys.executable, "-m", "mypy", "--strict", "usage.py"]
        output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
        assert {int(number) for number in re.findall(r"usage.py:(\d+): error", output)} == expected, output
