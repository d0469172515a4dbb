"""Clients of the bridge in the test's own process."""

import asyncio
import contextlib
import functools

from asyncua import Client, ua

from tests.framework.opcua.driver import method_call


def run_async(test):
    """Let pytest run a test that is a coroutine."""

    @functools.wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(asyncio.wait_for(test(*arguments, **fixtures), 240))

    return run


async def client_of(plant, keys=None, policy="Basic256Sha256,SignAndEncrypt", login=True):
    """A client that is not yet connected. `keys` is the folder with its certificate."""
    keys = keys or plant.pki
    client = Client(plant.url, timeout=60, watchdog_intervall=60)
    files = f"{keys}/trusted/plc.der,{keys}/clients/plc-key.pem,{plant.pki}/server.der"
    await client.set_security_string(f"{policy},{files}")
    if login:
        client.set_user("plc")
        client.set_password((plant.pki / "users/plc.txt").read_text().strip())
    return client


def array(values, kind):
    return ua.Variant(values, ua.VariantType[kind])


class Line:
    """The bridge's object, by the node ids that the manual gives."""

    def __init__(self, client):
        self.client = client

    def node(self, name):
        return self.client.get_node(f"ns=2;s=Line.{name}")

    async def call(self, name, *arguments):
        return await self.client.get_node("ns=2;s=Line").call_method(self.node(name), *arguments)

    async def send(self, message):
        """A message of the simulated scanner, by the method for it."""
        return await self.call(*method_call(message, array))

    async def cuts(self, after=0):
        cuts = []
        while (cut := await self.call("NextCut", after + len(cuts)))[0]:
            cuts.append(cut)
        return cuts

    async def read(self, name):
        """The value, or the name of the status if that is bad."""
        data = await self.node(name).read_data_value(raise_on_bad_status=False)
        return data.Value.Value if data.StatusCode.is_good() else data.StatusCode.name

    async def until(self, name, value):
        for _ in range(3000):
            if (seen := await self.read(name)) == value:
                return
            await asyncio.sleep(0.02)
        raise AssertionError(f"{name} is {seen}, and not {value}")


@contextlib.asynccontextmanager
async def line_of(plant, **options):
    async with await client_of(plant, **options) as client:
        line = Line(client)
        await line.until("Connected", True)
        yield line
