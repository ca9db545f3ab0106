"""The server that scaling.py measures: its process, its callers, and what no policy document can put into it."""

import json
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from measure import free_port, listening
from neighbour import CAP
from scaling_http import Request, Word, call, graphql, send
from scaling_world import ADMIN, CROWD, GROUP, OWNER, TENANT, World
from world import Json

INSTANCE = "instance"
# The organization that the imports of a whole tenant make.
COPY = "copy"


class Server:
    def __init__(self, binary: str, database: str, world: World, folder: Path) -> None:
        self.world, self.is_altered = world, False
        self._document = json.dumps(world.document).encode()
        self._folder, self._starts, self._stack = folder, 0, ExitStack()
        (folder / "world.json").write_bytes(self._document)
        subprocess.check_output([binary, "import", str(folder / "world.json"), "--database", database])
        key = subprocess.check_output([binary, "recover", "key", "--database", database], stderr=subprocess.DEVNULL)
        self.tokens = {INSTANCE: key.decode().strip()}
        self._command = [*CAP, binary, "serve", "--database", database]

    def start(self) -> None:
        self.port, self._starts = free_port(), self._starts + 1
        command = [*self._command, "--listen", f"127.0.0.1:{self.port}"]
        self.log = self._folder / f"server{self._starts}.log"
        self._process = self._stack.enter_context(listening(command, self.port, self.log))

    def stop(self) -> None:
        self._stack.close()

    def peak_mb(self) -> float | None:
        """The most resident memory so far, or None if the process has ended."""
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self._process}/status").read_text())
        return int(found[1]) / 1024 if found else None

    def send(self, request: Request) -> Any:  # noqa: ANN401
        return send(self.port, request).content

    def ask(self, document: str, caller: str = INSTANCE) -> Json:
        data: Json = self.send(graphql(self.tokens[caller], document, lambda _: True))["data"]
        return data

    def change(self, field: str, given: Json, selection: str = "changed", caller: str = INSTANCE) -> Json:
        outcome: Json = self.ask(f"mutation {{ {call(field, {'input': given}, selection)} }}", caller)[field]
        return outcome

    def issue_token(self, user: str) -> str:
        return str(self.change("issueUserToken", {"user": user}, "token")["token"])

    def create_key(self, level: str) -> Json:
        given = {"organization": TENANT, "name": level.lower(), "level": Word(level)}
        return self.change("createApiKey", given, "secret apiKey { id }", OWNER)

    def invite(self, username: str) -> str:
        return str(self.change("inviteMember", {"organization": TENANT, "username": username}, "secret")["secret"])

    def hand_over(self, team: str, is_managed: bool = True) -> None:
        self.change("updateTeam", {"organization": TENANT, "team": team, "managedByDirectory": is_managed})

    def furnish(self) -> None:
        self.tokens |= {user: self.issue_token(user) for user in (OWNER, ADMIN)}
        self.tokens["directory"] = self.create_key("SCIM")["secret"]
        self.hand_over(GROUP)
        for _ in range(len(self.world.tenant["members"]) // 100):
            self.create_key("CHECK")
        for key in self.world.invited:
            self.change("inviteMember", {"organization": TENANT, "user": key}, "secret", OWNER)

    def restore(self) -> None:
        """Puts the tenant back as it was built, so that no case depends on which others ran, or how often."""
        if not self.is_altered:
            return
        if self.ask(f"{{ {call('organization', {'slug': COPY}, 'id')} }}")["organization"]:
            self.change("deleteOrganization", {"organization": COPY})
        self.send(Request("POST", "/import?prune=true", self.tokens[INSTANCE], self._document, bool))
        self.hand_over(GROUP)
        self.hand_over(CROWD, is_managed=False)
        self.tokens[ADMIN] = self.issue_token(ADMIN)
        self.is_altered = False

    def root_fields(self) -> set[str]:
        roots = self.ask("{ __schema { queryType { name fields { name } } mutationType { name fields { name } } } }")
        return {f"{root['name']}.{field['name']}" for root in roots["__schema"].values() for field in root["fields"]}
