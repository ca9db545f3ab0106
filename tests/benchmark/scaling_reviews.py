"""The cases of scaling.py for reviews, requests and dismissals."""

from collections.abc import Callable, Iterator

from scaling_http import Case, Request, Word, call, graphql
from scaling_mutations import IMPACT
from scaling_queries import HERE, page
from scaling_server import Server
from scaling_world import CROWD, CROWD_KEY, OWNER, PLAIN, PROJECT, WIDE_ROLE
from world import Json

WISH = {**HERE, "role": WIDE_ROLE, "project": PROJECT, "reason": "For the benchmark"}
ITEM = "displayName role confers givenBy { name } difference decision viewerCanDecide"


def _case(server: Server, root: str, arguments: Callable[[], Json], selection: str, caller: str = OWNER) -> Case:
    operation, field = root.split(".")

    def prepare() -> Request:
        return graphql(server.tokens[caller], f"{operation.lower()} {{ {call(field, arguments(), selection)} }}")

    return Case(f"{operation.lower()} {field} as {caller}", prepare, root)


def _reviews(server: Server) -> Iterator[Case]:
    def new_review() -> Json:
        """The input for a review of the crowd, when no other is open."""
        for it in server.ask(f"{{ {call('reviews', {**HERE, 'open': True}, page())} }}")["reviews"]["nodes"]:
            server.change("cancelReview", {"review": it["id"]})
        return {**HERE, "name": "Benchmark", "team": CROWD}

    def started() -> Json:
        return server.change("startReview", new_review(), "id items(first: 50) { nodes { id } }", OWNER)

    def decision(review: Json) -> Json:
        return {"items": [it["id"] for it in review["items"]["nodes"]], "decision": Word("REVOKE")}

    def decided() -> Json:
        review = started()
        server.change("decideReviewItems", decision(review), "id", OWNER)
        return {"input": {"review": review["id"]}, "dryRun": True}

    def reviewers() -> Json:
        return {"input": {"review": started()["id"], "reviewers": [OWNER, PLAIN]}}

    yield _case(server, "Mutation.startReview", lambda: {"input": new_review()}, "itemCount")
    yield _case(server, "Mutation.setReviewers", reviewers, "id")
    yield _case(server, "Mutation.decideReviewItems", lambda: {"input": decision(started())}, "revokeCount")
    yield _case(server, "Mutation.finishReview", decided, IMPACT)
    yield _case(server, "Query.review", lambda: {"id": started()["id"]}, f"items {{ {page(ITEM)} }}")
    yield _case(server, "Query.reviews", lambda: HERE, page("itemCount reviewers { displayName }"))
    yield _case(server, "Mutation.cancelReview", lambda: {"input": {"review": started()["id"]}}, "changed")


def _requests(server: Server) -> Iterator[Case]:
    def opened() -> Json:
        return {"request": server.change("requestAccess", WISH, "id", PLAIN)["id"]}

    def none_open() -> Json:
        server.change("withdrawAccessRequest", opened(), caller=PLAIN)
        return {"input": WISH}

    def approval() -> Json:
        return {"input": {**opened(), "approve": True}, "dryRun": True}

    question = {**HERE, "user": PLAIN, "permission": CROWD_KEY}
    yield _case(server, "Mutation.requestAccess", none_open, "id", PLAIN)
    yield _case(server, "Mutation.decideAccessRequest", approval, IMPACT)
    yield _case(server, "Query.accessRequests", lambda: {**HERE, "inbox": True}, page("summary member { key }"))
    yield _case(server, "Mutation.withdrawAccessRequest", lambda: {"input": opened()}, "changed", PLAIN)
    yield _case(server, "Query.accessSuggestions", lambda: question, "role team gains")


def cases(server: Server) -> list[Case]:
    def dismissal() -> Json:
        found = server.ask(f"{{ {call('findings', HERE, 'list(first: 1) { nodes { id } }')} }}", OWNER)["findings"]
        ids = [it["id"] for it in found["list"]["nodes"]]
        return {"input": {**HERE, "findings": ids, "dismissed": True}, "dryRun": True}

    server.tokens[PLAIN] = server.issue_token(PLAIN)
    return [*_reviews(server), *_requests(server), _case(server, "Mutation.dismissFindings", dismissal, "changed")]
