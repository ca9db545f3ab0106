"""Prints the clients' answers for the model test in tests/model/clients.rs. Usage: answers.py URL KEY QUESTIONS"""

import asyncio
import inspect
import json
import sys

from grantbook import AsyncGrantbook, Grantbook


async def answers(grantbook, user, permission, organization, project):
    async def ask(call, **arguments):
        answer = call(**arguments)
        return await answer if inspect.isawaitable(answer) else answer

    place, subject = {"organization": organization, "project": project}, {"user": user, "permission": permission}
    scope = await ask(grantbook.access_scope, **subject, organization=organization)
    return {
        "can": await ask(grantbook.can, **subject, **place),
        "permissions": sorted(await ask(grantbook.effective_permissions, user=user, **place)),
        "holders": sorted(await ask(grantbook.permission_holders, permission=permission, **place)),
        "organizations": sorted(await ask(grantbook.accessible_organizations, **subject)),
        "scope": [scope.organization_wide, scope.projects],
        "projects": sorted(await ask(grantbook.accessible_projects, **subject, organization=organization)),
    }


async def main(url, key, questions):
    with Grantbook(url, key, timeout=60) as one:
        async with AsyncGrantbook(url, key, timeout=60) as other:
            for question in json.loads(questions):
                line = await answers(one, *question)
                assert line == await answers(other, *question), question
                print(json.dumps(line))


asyncio.run(main(*sys.argv[1:]))
