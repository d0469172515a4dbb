"""Who is turned away by our own bridge, and that the line cuts on."""

import asyncio
import contextlib
import struct
from datetime import timedelta

import pytest
from asyncua import Client, ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.ua import ua_binary

from cutline import live
from cutline.opcua import certificates
from cutline.opcua.certificates import make_certificates
from cutline.opcua.guard import MAX_REQUEST_BYTES, GuardedServer
from tests.framework.opcua.clients import Line, client_of, line_of, run_async


async def refusal(client):
    """The name of the status with which a connection is refused."""
    with pytest.raises(ua.UaStatusCodeError) as caught:
        async with client:
            pass
    return ua.StatusCode(caught.value.code).name


async def assert_that_it_cuts(plant, job):
    async with line_of(plant) as line:
        assert (await line.send(next(live.simulate(job, step=9000))))[0] == 0
        assert await line.cuts()


async def log_in_by_certificate(client, keys):
    await client.load_client_certificate(keys / "trusted/plc.der")
    await client.load_private_key(keys / "clients/plc-key.pem")
    return client


@run_async
async def test_a_client_needs_a_trusted_certificate_and_a_login(plant, job, tmp_path):
    stranger = tmp_path / "stranger"
    make_certificates(stranger, ["plc"], [])
    assert await refusal(await client_of(plant, stranger)) == "BadSecurityChecksFailed"
    assert await refusal(await client_of(plant, login=False)) == "BadIdentityTokenRejected"
    for user, password in [("plc", "guess"), ("admin", "admin"), ("../../token", "open sesame")]:
        client = await client_of(plant)
        client.set_user(user)
        client.set_password(password)
        assert await refusal(client) == "BadUserAccessDenied"
    unknown_user = await log_in_by_certificate(await client_of(plant, login=False), stranger)
    assert await refusal(unknown_user) == "BadUserAccessDenied"
    async with await log_in_by_certificate(await client_of(plant, login=False), plant.pki) as known:
        await Line(known).until("Unit", "mm")

    (kept,) = (plant.pki / "rejected").iterdir()
    moved = kept.rename(plant.pki / "trusted" / kept.name)
    for policy in ("Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"):
        async with line_of(plant, keys=stranger, policy=f"{policy},SignAndEncrypt") as line:
            assert await line.read("Connected") is True
    moved.unlink()
    assert await refusal(await client_of(plant, stranger)) == "BadSecurityChecksFailed"
    await assert_that_it_cuts(plant, job)


@run_async
async def test_an_expired_certificate_is_refused(bridged, tmp_path, monkeypatch):
    monkeypatch.setattr(certificates, "_LIFETIME", timedelta(hours=-1))
    make_certificates(tmp_path, ["plc"], [])
    (bridged.pki / "trusted/old.der").write_bytes((tmp_path / "trusted/plc.der").read_bytes())
    assert await refusal(await client_of(bridged, tmp_path)) == "BadSecurityChecksFailed"


@contextlib.asynccontextmanager
async def channel(client):
    await client.connect_sessionless()
    try:
        yield client
    finally:
        await client.disconnect_sessionless()


@run_async
async def test_a_channel_without_encryption_serves_only_discovery(bridged):
    async with channel(Client(bridged.url, timeout=60)) as client:
        endpoints = await client.get_endpoints()
        for request in (client.create_session, client.nodes.objects.get_children):
            with pytest.raises(ua.uaerrors.BadSecurityModeRejected):
                await request()
    assert {each.SecurityMode.name for each in endpoints} == {"SignAndEncrypt"}
    logins = {token.TokenType.name for each in endpoints for token in each.UserIdentityTokens}
    assert logins == {"UserName", "Certificate"}
    signing_only = await client_of(bridged, policy="Basic256Sha256,Sign")
    assert await refusal(signing_only) == "BadSecurityChecksFailed"


@run_async
async def test_a_call_needs_the_login_of_its_own_connection(plant):
    async with line_of(plant) as line:
        async with channel(await client_of(plant)) as client:
            await client.uaclient.create_session(ua.CreateSessionParameters())
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await Line(client).call("End", "")
        async with channel(await client_of(plant)) as client:
            token = line.client.uaclient.protocol.authentication_token
            client.uaclient.protocol.authentication_token = token
            with pytest.raises(ua.uaerrors.BadSessionIdInvalid):
                await client.uaclient.activate_session(ua.ActivateSessionParameters())
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await Line(client).call("End", "")
        assert await line.read("Connected") is True


@run_async
async def test_an_oversized_request_ends_only_its_connection(plant, job):
    async with line_of(plant) as line:
        with pytest.raises((ua.uaerrors.BadRequestTooLarge, ConnectionError)):
            await line.call("Send", "x" * (MAX_REQUEST_BYTES + 1))
    reader, writer = await asyncio.open_connection("127.0.0.1", plant.port)
    writer.write(b"HELF" + struct.pack("<I", 2**30) + bytes(2**17))
    with contextlib.suppress(ConnectionError):  # well before the time for a login is over
        assert await asyncio.wait_for(reader.read(), 10) == b""
    writer.close()
    await assert_that_it_cuts(plant, job)


def test_an_array_is_no_larger_than_its_data():
    GuardedServer(None)
    nulls = b"\x80" + struct.pack("<i", 10**6)
    one_double = b"\xcb" + struct.pack("<id", 1, 0.5)
    assert ua_binary.variant_from_binary(Buffer(one_double + struct.pack("<ii", 1, 1))).Value == [
        0.5
    ]
    for data in (nulls, one_double + struct.pack("<ii", 1, 10**6)):
        with pytest.raises(ServiceError):
            ua_binary.variant_from_binary(Buffer(data))
