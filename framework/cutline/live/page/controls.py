"""The routes behind the operator's controls. What they accept becomes messages of the protocol.

The token travels in a header. A browser lets no other site set that header, and never adds it by
itself, as it would a cookie. `Origin` and `Host` are checked as well.
"""

import asyncio
import hmac
import ipaddress
import json
import logging
import re
import socket
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any, cast, get_args
from urllib.parse import unquote_to_bytes, urlsplit

import attrs
from aiohttp import web

from cutline.errors import InputError, show
from cutline.jobs.job import Job
from cutline.live.monitoring.status import Status
from cutline.live.page import order_table
from cutline.live.revisions.content import listing_of
from cutline.live.service.inbox import Inbox
from cutline.live.transport.streams import in_background
from cutline.model.schema import key_of

MAX_TABLE_BYTES = 2_000_000
_MAX_MESSAGE_BYTES = 16_000
_TIMEOUT_SECONDS = 30
"""How long a request waits for its body, and for the line's answer to one message."""
_TYPES = ("product", "broken", "stacker")
"""The types of message that the page may send. Only the controller sends scans."""
_LOAD_ID = re.compile(r"[\w-]{1,64}", re.ASCII)
_CHOICES_SHOWN = 50

_Handler = Callable[[web.Request], Awaitable[dict[str, Any]]]

log = logging.getLogger(__name__)


class _DeniedError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def product_keys(job: Job) -> list[dict[str, Any]] | None:
    """Describe the form for a new product: its fields, and the choices that the job uses in each.

    Return None for a job to which no product can be added.
    """
    if (found := listing_of(job)) is None:
        return None
    listing, kind = found
    records: Any = job.adapter.spec
    for name in listing.keys:
        own = next((f.name for f in attrs.fields(type(records)) if key_of(f) == name), name)
        records = getattr(records, own)
    records = list(records.values() if isinstance(records, dict) else records)
    keys = []
    for each in attrs.fields(kind):
        if not each.init or key_of(each) in {*order_table.TERM_KEYS, listing.name, "origin"}:
            continue
        values = {getattr(record, each.name) for record in records} - {each.default}
        ranged = any(getattr(record, "min_length", None) for record in records)
        if values or each.default is attrs.NOTHING:
            keys.append(
                {
                    "key": key_of(each),
                    "required": each.default is attrs.NOTHING and not ranged,
                    "kind": _kind_of(values),
                    "choices": sorted(v for v in values if isinstance(v, str))[:_CHOICES_SHOWN],
                }
            )
    return keys


def _kind_of(values: set[Any]) -> str:
    if any(isinstance(value, bool) for value in values):
        return "flag"
    return "text" if any(isinstance(value, str) for value in values) else "number"


class Controls:
    """Handles the requests of the page's controls.

    Each answer is JSON with `accepted`, and with a `message` if that is false.
    """

    def __init__(
        self, job: Job, token: bytes, host: str, status: Callable[[], Status], inbox: Inbox
    ) -> None:
        self._job = job
        self._token = token
        self._status = status
        self._inbox = inbox
        machine = socket.gethostname().lower()
        self._names = {"localhost", host.lower(), machine, f"{machine}.local"}
        self._wrong_tokens = 0
        self._loading = False

    def routes(self, headers: Mapping[str, str]) -> list[web.RouteDef]:
        handlers = {"login": self._login, "message": self._message, "table": self._table}
        return [
            web.post(f"/operator/{name}", self._guarded(handler, headers))
            for name, handler in handlers.items()
        ]

    def _guarded(
        self, handler: _Handler, headers: Mapping[str, str]
    ) -> Callable[[web.Request], Awaitable[web.Response]]:
        async def answer(request: web.Request) -> web.Response:
            try:
                self._check_site(request)
                self._check_token(request)
                return web.json_response(await handler(request), headers=headers)
            except _DeniedError as error:
                denial = {"accepted": False, "message": str(error)}
                return web.json_response(denial, status=error.status, headers=headers)

        return answer

    def _check_site(self, request: web.Request) -> None:
        """Refuse a request from another site.

        An unknown host name is refused too, since another site may have pointed that name at this
        machine (DNS rebinding).
        """
        host = request.headers.get("Host", "").lower()
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name not in self._names:
                ipaddress.ip_address(name)
        except ValueError:
            cause = "open the page by the machine's address or name, or by the name in --host"
            raise _DeniedError(403, f"the host {show(host)} is not known; {cause}") from None
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise _DeniedError(403, "the request comes from another site")

    def _check_token(self, request: web.Request) -> None:
        """Refuse a request without the token.

        The page percent-encodes it, since a header cannot hold every character.
        """
        offer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        written = offer.encode(errors="replace")
        matches = [
            hmac.compare_digest(o, self._token) for o in (written, unquote_to_bytes(written))
        ]
        if any(matches):
            return
        self._wrong_tokens += 1
        if self._wrong_tokens.bit_count() == 1:
            text = "refused a request from %s without the operator's token (%d so far)"
            log.warning(text, request.remote, self._wrong_tokens)
        raise _DeniedError(401, "the token is wrong")

    async def _login(self, _: web.Request) -> dict[str, Any]:
        return {"accepted": True}

    async def _message(self, request: web.Request) -> dict[str, Any]:
        body = await _body(request, _MAX_MESSAGE_BYTES)
        try:
            message = json.loads(body)
        except (ValueError, RecursionError):
            message = None
        if not isinstance(message, dict) or message.get("type") not in _TYPES:
            raise _DeniedError(400, f"send one JSON message of type {', '.join(_TYPES)}")
        return await self._send(message)

    async def _send(self, message: Mapping[str, Any]) -> dict[str, Any]:
        answer = asyncio.wrap_future(self._inbox.put(message))
        done, _ = await asyncio.wait([answer], timeout=_TIMEOUT_SECONDS)
        if not done:
            raise _DeniedError(504, "the line has not answered yet, and may still carry this out")
        if (refusal := answer.result()) is None:
            return {"accepted": True}
        return {"accepted": False, "message": refusal}

    async def _table(self, request: web.Request) -> dict[str, Any]:
        """Preview a table or, if `load` is given, carry it out.

        The value of `load` goes into the ids of the messages, so a repeated request counts only
        once.
        """
        mode = request.query.get("mode")
        load = request.query.get("load")
        if mode not in get_args(order_table.Mode) or not _LOAD_ID.fullmatch(load or "none"):
            raise _DeniedError(400, "mode must be replace or add, and load a short word")
        if self._loading:
            raise _DeniedError(409, "another table is being read; try again in a moment")
        self._loading = True
        try:
            content = await _body(request, MAX_TABLE_BYTES)
            name = request.query.get("name", "table")[:200]
            return await self._load(content, name, cast(order_table.Mode, mode), load)
        finally:
            self._loading = False

    async def _load(
        self, content: bytes, name: str, mode: order_table.Mode, load: str | None
    ) -> dict[str, Any]:
        work = partial(order_table.preview, content, name, mode, self._job, self._status())
        try:
            preview = await asyncio.wrap_future(in_background(work))
        except InputError as error:
            return {"accepted": False, "message": str(error)}
        steps = []
        for step in preview.steps:
            outcome = {"accepted": True}
            if load and step.message:
                # One at a time, so that the scans take turns with them.
                outcome = await self._send(step.message | {"id": f"page {load} {step.name}"})
            steps.append({"name": step.name, "text": step.text, **outcome})
        answer = {
            "accepted": True,
            "summary": preview.summary(),
            "steps": steps,
            "warnings": preview.warnings,
        }
        if refused := sum(not step["accepted"] for step in steps):
            return answer | {
                "accepted": False,
                "message": f"the line refused {refused} of its rows",
            }
        return answer


async def _body(request: web.Request, limit: int) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            async for chunk in request.content.iter_any():
                body += chunk
                if len(body) > limit:
                    raise _DeniedError(413, f"it is larger than the limit of {limit:,} bytes")
    except (TimeoutError, ConnectionError, web.RequestPayloadError):
        raise _DeniedError(400, "the request did not arrive whole") from None
    return bytes(body)
