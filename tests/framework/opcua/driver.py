"""A client that drives a line through the bridge as a PLC would, and survives any kill.

    python driver.py STACK URL FOLDER

STACK is `asyncua`, or `o6` for open62541. The script imports nothing of Cutline. It sends the
messages in FOLDER/messages.json, and appends each cut and each finished input to
FOLDER/memory.jsonl, which is all that it remembers. It prints a line after each input.
"""

import json
import sys
import time
from pathlib import Path

NUMBERS = ("x", "y", "length", "width", "size")
TEXTS = ("grade", "type", "face")
APPLICATION = "urn:cutline:client:plc"
BAD_NO_COMMUNICATION = 0x80310000


class LineDownError(Exception):
    """The bridge answered `BadNoCommunication`."""


def secrets(folder):
    """The client's certificate and key, the bridge's certificate, and the password."""
    files = ("trusted/plc.der", "clients/plc-key.pem", "server.der")
    password = (folder / "pki/users/plc.txt").read_text().strip()
    return *(folder / "pki" / name for name in files), password


class Asyncua:
    def __init__(self, url, folder):
        from asyncua import sync, ua

        certificate, key, server, password = secrets(folder)
        self._ua = ua
        self._client = sync.Client(url, timeout=60)
        self._client.application_uri = APPLICATION
        policy = "Basic256Sha256,SignAndEncrypt"
        self._client.set_security_string(f"{policy},{certificate},{key},{server}")
        self._client.set_user("plc")
        self._client.set_password(password)

    def connect(self):
        self._client.connect()

    def close(self):
        self._client.disconnect()

    def array(self, values, kind):
        return self._ua.Variant(values, self._ua.VariantType[kind])

    def call(self, name, *arguments):
        method = self._ua.NodeId(f"Line.{name}", 2)
        try:
            return self._client.get_node("ns=2;s=Line").call_method(method, *arguments)
        except self._ua.uaerrors.BadNoCommunication:
            raise LineDownError from None


class Open62541:
    def __init__(self, url, folder):
        import o6

        certificate, key, server, password = secrets(folder)
        self._client = o6.Client(
            url,
            certificate=certificate,
            privateKey=key,
            trustList=[server],
            securityMode=3,  # SignAndEncrypt
            applicationUri=APPLICATION,
            username="plc",
            password=password,
        )
        self._client.config.timeout = 60_000

    def connect(self):
        import o6

        self._client.connect(createDefaultSubscription=False)
        # Each client of this library gives the namespace a short name of its own.
        namespace = max(o6.ns.filter(uri="urn:cutline:opcua:line"), key=lambda each: each.index)
        self._line = f"ns={namespace.shortname};s=Line"

    def close(self):
        self._client.disconnect()

    def array(self, values, kind):
        import numpy

        # It cannot give an empty list of text a type, so that goes as a null.
        return numpy.array(values, float) if kind == "Double" else values or None

    def call(self, name, *arguments):
        status, *outputs = self._client.call(self._line, f"{self._line}.{name}", list(arguments))
        if int(status) == BAD_NO_COMMUNICATION:
            raise LineDownError
        if int(status):
            raise ConnectionError(status)
        return [plain(output) for output in outputs]


def plain(value):
    if isinstance(value, list):
        return [plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def method_call(message, array):
    """The method and the arguments for a message of the simulated scanner."""
    if message["type"] == "end":
        return "End", message.get("stock", "")
    defects = message.get("defects", [])
    arrays = [array([float(d.get(key, "nan")) for d in defects], "Double") for key in NUMBERS]
    arrays += [array([d.get(key, "") for d in defects], "String") for key in TEXTS]
    if message["type"] == "stock":
        length = float(message.get("length", 0))
        return "Stock", message["name"], length, "defects" in message, len(defects), *arrays
    stretch = float(message["from"]), float(message["to"])
    return "Scan", message.get("stock", ""), *stretch, False, len(defects), *arrays


def patiently(client, *call):
    """Repeat the call in the same session while the line is down, as the manual says."""
    for _ in range(1000):
        try:
            return client.call(*call)
        except LineDownError:
            time.sleep(0.2)
    sys.exit("the line stays down")


class Plc:
    def __init__(self, folder):
        self._messages = json.loads((folder / "messages.json").read_text())
        self._memory = (folder / "memory.jsonl").open("a+b", buffering=0)
        self._memory.seek(0)
        records = [json.loads(line) for line in self._memory.read().splitlines()]
        self._sent = sum("sent_at" in record for record in records)
        self._last_seq = max((record["cut"][0] for record in records if "cut" in record), default=0)

    def remember(self, **record):
        self._memory.write(json.dumps(record).encode() + b"\n")

    def drive(self, client):
        while self._sent < len(self._messages):
            call = method_call(self._messages[self._sent], client.array)
            sent_at = time.monotonic()
            result, cause, newest, _ = patiently(client, *call)
            if result:
                sys.exit(f"refused: {cause}")
            cuts_at = []
            while self._last_seq < newest:
                cut = patiently(client, "NextCut", self._last_seq)
                cuts_at.append(time.monotonic())
                self.remember(cut=cut)
                self._last_seq = cut[0]
            self.remember(sent_at=sent_at, cuts_at=cuts_at)
            self._sent += 1
            print(self._sent, flush=True)


def main(stack, url, folder):
    plc = Plc(Path(folder))
    for _ in range(200):
        client = {"asyncua": Asyncua, "o6": Open62541}[stack](url, Path(folder))
        try:
            client.connect()
            return plc.drive(client)
        except (AttributeError, LookupError, TypeError):
            raise  # a mistake in this script, which no new connection mends
        except Exception as error:
            print(f"trying again after {error!r}", file=sys.stderr)
            time.sleep(1)
        finally:
            try:
                client.close()
            except Exception as error:
                print(f"closed with {error!r}", file=sys.stderr)
    sys.exit("gave up")


if __name__ == "__main__":
    main(*sys.argv[1:])
