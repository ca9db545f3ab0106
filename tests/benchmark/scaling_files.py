"""The cases of scaling.py that import and export files."""

import csv
import io
import json
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from urllib.parse import urlencode
from xml.sax.saxutils import escape

from scaling_http import Case, Request
from scaling_queries import BOTH, HERE
from scaling_server import COPY, INSTANCE, Server
from scaling_world import CHILD, CROWD_KEY, CROWD_ROLE, PROJECT, SPARE_KEY, WIDE_ROLE, World, member
from world import Json

Table = list[list[str]]

CASBIN_MODEL = """[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act
"""
OFFICE = "http://schemas.openxmlformats.org"
RELATIONSHIPS = f"{OFFICE}/officeDocument/2006/relationships"


def _json(document: Json) -> bytes:
    return json.dumps(document).encode()


def _yaml_lines(mapping: Json) -> Iterator[str]:
    for name, value in mapping.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield f"{name}:"
            for item in value:
                yield from (("  " if index else "- ") + line for index, line in enumerate(_yaml_lines(item)))
        else:
            yield f"{name}: {json.dumps(value)}"


def _yaml(document: Json) -> bytes:
    return "\n".join(_yaml_lines(document)).encode()


def _csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(table)
    return text.getvalue().encode()


def _xlsx(table: Table) -> bytes:
    def row(number: int, texts: list[str]) -> str:
        cells = (
            f'<c r="{chr(ord("A") + column)}{number}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
            for column, text in enumerate(texts)
            if text
        )
        return f'<row r="{number}">{"".join(cells)}</row>'

    def link(kind: str, target: str) -> str:
        relationship = f'<Relationship Id="r1" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{relationship}</Relationships>'

    main = f'xmlns="{OFFICE}/spreadsheetml/2006/main" xmlns:r="{RELATIONSHIPS}"'
    rows = "".join(row(number, texts) for number, texts in enumerate(table, 1))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{OFFICE}/package/2006/content-types"/>',
        "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook {main}><sheets><sheet name="People" sheetId="1" r:id="r1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f"<worksheet {main}><sheetData>{rows}</sheetData></worksheet>",
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


def _edited(world: World) -> Json:
    """The whole tenant, with a new grant for a tenth of its people and without its widest assignments."""
    grants = [{"user": user, "permission": SPARE_KEY} for user in world.people[::10]]
    assignments = [row for row in world.tenant["assignments"] if row["role"] != WIDE_ROLE]
    tenant = {**world.tenant, "grants": world.tenant["grants"] + grants, "assignments": assignments}
    return {"version": 1, "organizations": [tenant]}


def _copied(world: World) -> Json:
    """Those whom the tenant added itself can be in no other, so the copy has accounts in their place."""
    tenant = json.loads(json.dumps({**world.tenant, "slug": COPY}).replace("grantbook.person.", "account"))
    return {"version": 1, "users": [{"key": row["user"]} for row in tenant["members"]], "organizations": [tenant]}


def _people(world: World, leavers: Sequence[str] = ()) -> Table:
    """All members, of whom a tenth get a role, and a twentieth as many new people. One joins the heaviest team."""
    promoted, gone = set(world.people[::10]), set(leavers)
    newcomers = [member(f"new{index}") for index in range(len(world.invited))]
    table = [["Email", "Name", "Teams", "Roles", "Project"]]
    for row in world.tenant["members"] + newcomers:
        access = [CROWD_ROLE, PROJECT] if row["user"] in promoted else ["", ""]
        if row["user"] not in gone:
            table.append([row["email"], row["name"], CHILD if row["user"] == world.people[0] else "", *access])
    return table


def _casbin(world: World) -> bytes:
    roles = {role["name"]: role["permissions"] for role in world.tenant["roles"] if role["name"].startswith("role")}
    links = {
        (row["user"], row["role"]) for row in world.tenant["assignments"] if "user" in row and row["role"] in roles
    }
    rules = [["p", role, COPY, *key.split(".")] for role, keys in roles.items() for key in keys]
    return _csv(rules + [["g", user, role, COPY] for user, role in sorted(links)])


def imports(server: Server, is_dry: bool) -> Iterator[Case]:
    world = server.world

    def prepare(file: Callable[[], bytes], options: Json, caller: str) -> Request:
        path = "/import?" + urlencode({**options, "dryRun": json.dumps(is_dry)})
        return Request("POST", path, server.tokens[caller], file(), _is_change, "application/octet-stream")

    def case(name: str, file: Callable[[], bytes], options: Json, callers: Sequence[str] = BOTH) -> Iterator[Case]:
        for caller in callers:
            title = f"import {name}{', dry run' if is_dry else ''} as {caller}"
            yield Case(title, partial(prepare, file, options, caller), alters_world=not is_dry)

    def document(write: Callable[[Json], bytes], content: Callable[[World], Json]) -> Callable[[], bytes]:
        return lambda: write(content(world))

    for kind, write in (("json", _json), ("yaml", _yaml)):
        yield from case(kind, document(write, _edited), {"format": kind})
        yield from case(f"{kind} with prune", document(write, _edited), {"format": kind, "prune": "true"})
        yield from case(f"{kind} of a new tenant", document(write, _copied), {"format": kind}, (INSTANCE,))
    table = {**HERE, "format": "csv"}
    yield from case("csv", lambda: _csv(_people(world)), table)
    # The invited are the leavers, since they hold nothing that would keep the admin from suspending them.
    yield from case("csv with sync", lambda: _csv(_people(world, world.invited)), {**table, "sync": "true"})
    yield from case("xlsx", lambda: _xlsx(_people(world)), table)
    yield from case("casbin", partial(_casbin, world), {"casbinModel": CASBIN_MODEL}, (INSTANCE,))


def _is_change(reply: Json) -> bool:
    return not reply["data"]["problems"] and any(reply["data"]["counts"])


def exports(server: Server) -> Iterator[Case]:
    def prepare(options: Json, caller: str) -> Request:
        return Request("GET", f"/export?{urlencode(options)}", server.tokens[caller], None, bool)

    files: dict[str, Json] = {
        "policy in json": {"content": "policy", "format": "json"},
        "policy in yaml": {"content": "policy", "format": "yaml"},
        "review": {"content": "review"},
        "review of one permission": {"content": "review", "permission": CROWD_KEY, "project": PROJECT},
        "audit": {"content": "audit"},
    }
    for name, options in files.items():
        for caller in BOTH:
            yield Case(f"export {name} as {caller}", partial(prepare, {**HERE, **options}, caller))
    for kind in ("json", "yaml"):
        yield Case(f"export the instance in {kind}", partial(prepare, {"content": "policy", "format": kind}, INSTANCE))
    yield Case("export types", partial(prepare, {"content": "types"}, INSTANCE))
