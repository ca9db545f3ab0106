import asyncio
import time

import pytest
from grantbook import AccessDeniedError, AsyncGrantbook, Grantbook, GrantbookError, changes
from grantbook.testing import start_server

DEPLOY = {"user": "ben", "permission": "deploys.run", "organization": "northwind", "project": "storefront"}
REVOCATION = changes.set_user_active(user="ben", active=False)
OK = b"HTTP/1.0 200 OK\r\n\r\n"


@pytest.fixture(params=["sync", "async"])
def connect(request):
    """Makes either client. The calls of the async one are waited for."""
    if request.param == "sync":
        yield Grantbook
        return
    with asyncio.Runner() as runner:

        class Waiting:
            def __init__(self, *arguments, **options):
                self.client = AsyncGrantbook(*arguments, **options)

            def __getattr__(self, name):
                return lambda *arguments, **options: runner.run(getattr(self.client, name)(*arguments, **options))

        yield Waiting


def code_of(call, *arguments, **options):
    with pytest.raises(GrantbookError) as caught:
        call(*arguments, **options)
    return caught.value.code


def test_no_answer_is_kept(demo, connect):
    server = demo()
    grantbook = connect(f"{server.url}/", server.key)
    grantbook.require(**DEPLOY)
    assert grantbook.can_many([DEPLOY, {**DEPLOY, "user": "emre"}] * 1001) == [True, False] * 1001
    grantbook.apply(REVOCATION)
    assert grantbook.can(**DEPLOY) is False
    with pytest.raises(AccessDeniedError):
        grantbook.require(**DEPLOY)
    assert code_of(grantbook.can, **DEPLOY, projekt="x") == "INVALID"
    assert code_of(connect(server.url, "wrong").can, **DEPLOY) == "UNAUTHENTICATED"


def trickle(out, _):
    out.write(OK)
    for _ in range(40):
        out.write(b" ")
        time.sleep(0.1)
    return out.write(b'{"data": {"canAccessMany": [true]}}')


@pytest.mark.parametrize(
    "intercept",
    [
        lambda *_: time.sleep(3) or True,
        trickle,
        lambda *_: True,
        lambda out, _: out.write(b"HTTP/1.0 502 Bad Gateway\r\n\r\n<h1>Bad gateway</h1>"),
        lambda out, _: out.write(b"HTTP/1.0 307 Moved\r\nLocation: /graphql\r\n\r\n"),
        lambda out, _: out.write(OK + b"[]"),
        lambda out, _: out.write(OK + b'{"data": {"canAccessMany": []}}'),
        lambda out, _: out.write(OK + b'{"data": {"canAccessMany": ["true"]}}'),
    ],
)
def test_a_check_raises_without_a_whole_answer_in_time(proxy, connect, intercept):
    url, _ = proxy("", intercept)
    assert code_of(connect(url, "key", timeout=0.4).can, **DEPLOY) == "UNAVAILABLE"


def test_a_check_raises_when_the_server_is_gone(connect):
    with start_server() as server:
        grantbook = connect(server.url, server.key, timeout=2)
        assert grantbook.can(**DEPLOY) is False
    assert code_of(grantbook.can, **DEPLOY) == "UNAVAILABLE"


def test_when_the_server_sheds_load_a_check_waits_as_it_is_told_or_raises(demo, connect):
    server = demo("--tenant-rate-limit", "1")
    token = server.grantbook.issue_user_token(user="ben", organization="northwind", expires_in_seconds=600).token
    hasty, patient = (connect(server.url, token, timeout=timeout) for timeout in (0.5, 20))
    assert code_of(lambda: all(hasty.can(**DEPLOY) for _ in range(100))) == "LIMIT_EXCEEDED"
    assert patient.can(**DEPLOY) is True
    assert code_of(patient.can, **{**DEPLOY, "user": None}) == "INVALID"


def test_a_question_is_retried_and_a_change_whose_answer_was_lost_is_not(demo, proxy, connect):
    server = demo()
    url, requests = proxy(server.url, lambda _, number: number != 3)
    grantbook = connect(url, server.key)
    assert grantbook.can(**DEPLOY) is True
    assert (code_of(grantbook.apply, REVOCATION), len(requests)) == ("UNAVAILABLE", 4)


def test_each_change_is_one_that_the_server_takes_and_a_list_has_all_its_pages(demo, connect):
    server = demo()
    grantbook = connect(server.url, server.key)
    here = {"organization": "7f3a"}
    member = {**here, "user": "u1"}
    grant, assignment = {**member, "project": "p1", "permission": "deploys.run"}, {**member, "role": "grantbook.owner"}
    sign_up = [changes.create_user(key="u1"), changes.create_organization(slug="7f3a", owner="ada")]
    assert grantbook.apply(*sign_up, dry_run=True).changed
    assert grantbook.apply(*sign_up, reason="Sign-up").change_id.startswith("chg_")
    assert not grantbook.apply(*sign_up, repeatable=True).changed
    grantbook.apply(*(changes.create_project(**here, slug=f"x{number}") for number in range(1000)))
    grantbook.apply(changes.create_project(**here, slug="p1"))
    assert len(grantbook.accessible_projects(**here, user="ada", permission="grantbook.audit.view")) == 1001
    for change in [
        changes.create_team(**here, slug="t1"),
        changes.add_member(**member),
        changes.add_team_member(**member, team="t1"),
        changes.assign_role(**assignment),
        changes.grant_permission(**grant),
        changes.suspend_member(**member),
        changes.restore_member(**member),
        changes.revoke_permission(**grant),
        changes.revoke_role(**assignment),
        changes.remove_team_member(**member, team="t1"),
        changes.remove_member(**member),
        changes.delete_team(**here, team="t1"),
        changes.delete_project(**here, project="p1"),
        changes.delete_organization(**here),
        changes.delete_user(user="u1"),
    ]:
        assert grantbook.apply(change).changed, change


def test_an_unset_variable_widens_neither_a_role_nor_a_token(demo):
    assert code_of(changes.assign_role, user="emre", role="maintainer", project=None) == "INVALID"
    assert code_of(demo().grantbook.issue_user_token, user="ben", organization=None) == "INVALID"


def test_a_test_server_ignores_the_developers_own_database_and_says_why_it_did_not_start(monkeypatch):
    monkeypatch.setenv("GRANTBOOK_DATABASE", "sqlite:/no/such/folder/grantbook.db")
    with start_server({"users": [{"key": "ada"}]}) as server:
        assert server.grantbook.query("{ users { totalCount } }") == {"users": {"totalCount": 1}}
    with pytest.raises(RuntimeError, match="user"), start_server("user: []"):
        pass
    with pytest.raises(RuntimeError, match="--no-such-flag"), start_server(flags=["--no-such-flag"]):
        pass
