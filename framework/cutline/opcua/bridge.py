"""The bridge's process: check the options, start the server, and keep the link up."""

import asyncio
import contextlib
import gc
import ipaddress
import logging
import math
import os
import signal
from datetime import UTC, datetime
from pathlib import Path

from asyncua import ua

from cutline import __version__
from cutline.errors import InputError, show
from cutline.live.protocol.messages import MAX_DEFECTS
from cutline.live.transport.listener import host_and_port, read_token
from cutline.opcua.certificates import Trust
from cutline.opcua.guard import GuardedServer
from cutline.opcua.link import POLL_SECONDS, Link
from cutline.opcua.nodes import LineNodes
from cutline.terminal import debugging

log = logging.getLogger(__name__)


def run_bridge(
    line: str, token_file: Path, listen: str, certificates: Path | None, patience: float
) -> None:
    """Serve until SIGTERM or Ctrl-C. Without `certificates` there is no security."""
    if not 2 * POLL_SECONDS <= patience < math.inf:
        raise InputError(f"--patience must be {2 * POLL_SECONDS:g} s or more, not {patience:g}")
    link = Link(host_and_port(line, "--line"), read_token(token_file), patience)
    host, port = host_and_port(listen)
    if certificates is None:
        host = loopback_address(host)
        trust = None
        log.warning("--insecure: every user and program on this computer can drive the line")
    else:
        trust = Trust(certificates)
        trusted, faults = trust.trusted()
        for fault in faults:
            log.warning("%s", fault)
        if not trusted:
            log.warning("no client can connect until %s holds one", certificates / "trusted")
    if not debugging():  # the library logs a traceback for each mistake of a client
        logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    asyncio.run(_serve(link, trust, host, port))


def loopback_address(host: str) -> str:
    """The address for `host`, if only this computer can reach it. No name is looked up."""
    if host == "localhost":
        return "127.0.0.1"
    with contextlib.suppress(ValueError):
        if ipaddress.ip_address(host).is_loopback:
            return host
    raise InputError(
        f"--insecure works on loopback only, such as 127.0.0.1, and not on {show(host)}; "
        "use --certificates"
    )


async def _serve(link: Link, trust: Trust | None, host: str, port: int) -> None:
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    for request in (signal.SIGTERM, signal.SIGINT):
        signal.signal(request, lambda *_: loop.call_soon_threadsafe(stopping.set))
    # Collections that walk the standard's thousands of nodes would slow a start, and hold up a cut.
    gc.disable()
    server = await _new_server(trust)
    nodes = LineNodes(server, link)
    await nodes.add_to_server()
    gc.freeze()
    gc.enable()
    try:
        url = await server.listen(host, port)
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else error
        raise InputError(
            f"cannot serve OPC UA on {host}, port {port}: {cause}; choose another --listen"
        ) from None
    log.info("Serving OPC UA on %s", url)
    linking = asyncio.create_task(link.run(nodes))
    linking.add_done_callback(lambda _: stopping.set())
    await stopping.wait()
    await server.stop()
    if linking.done():
        linking.result()  # it ends only by a fault, and a bridge without its link must not stay up


async def _new_server(trust: Trust | None) -> GuardedServer:
    server = GuardedServer(trust)
    server.name = "Cutline bridge"
    server.product_uri = "urn:cutline"
    await server.init()
    await server.set_build_info(
        server.product_uri, "Cutline", server.name, __version__, "", datetime.now(UTC)
    )
    longest_array = server.get_node(ua.ObjectIds.Server_ServerCapabilities_MaxArrayLength)
    await longest_array.write_value(MAX_DEFECTS, ua.VariantType.UInt32)
    return server
