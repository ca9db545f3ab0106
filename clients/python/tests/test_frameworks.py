import django
import pytest
from django.conf import settings
from django.http import HttpResponse
from django.test import Client
from django.urls import clear_url_caches, path
from fastapi import FastAPI
from fastapi.testclient import TestClient
from grantbook import AsyncGrantbook, Grantbook
from grantbook.django import permission_required
from grantbook.fastapi import require_permission

urlpatterns = []
settings.configure(ROOT_URLCONF=__name__, ALLOWED_HOSTS=["testserver"], SECRET_KEY="for the tests")
django.setup()

USERS = ["ben", "emre", ""]


def fastapi_client(url, key):
    def subject(project: str, user: str):
        return {"user": user, "organization": "northwind", "project": project}

    app = FastAPI()

    @app.get("/{project}", dependencies=[require_permission(AsyncGrantbook(url, key), "deploys.run", subject)])
    def deploy():
        return "Deployed"

    return TestClient(app, raise_server_exceptions=False)


def test_fastapi_lets_only_a_yes_through(demo):
    server = demo()
    for key, expected in [(server.key, [200, 403, 401]), ("wrong", [500, 500, 401])]:
        with fastapi_client(server.url, key) as client:
            assert [client.get(f"/storefront?user={user}").status_code for user in USERS] == expected


def view(request, project):
    return HttpResponse(project)


async def async_view(request, project):
    return HttpResponse(project)


@pytest.mark.parametrize("view", [view, async_view])
def test_django_lets_only_a_yes_through(demo, view):
    def subject(request, project):
        return {"user": request.GET["user"], "organization": "northwind", "project": project}

    server, client = demo(), Client(raise_request_exception=False)
    for key, expected in [(server.key, [200, 403, 403]), ("wrong", [500, 500, 403])]:
        urlpatterns[:] = [
            path("<project>", permission_required(Grantbook(server.url, key), "deploys.run", subject)(view))
        ]
        clear_url_caches()
        assert [client.get(f"/storefront?user={user}").status_code for user in USERS] == expected


def test_the_wrong_kind_of_client_is_refused():
    for protect, client in [(permission_required, AsyncGrantbook), (require_permission, Grantbook)]:
        with pytest.raises(TypeError):
            protect(client("http://localhost", "key"), "deploys.run", dict)
