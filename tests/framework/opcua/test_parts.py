"""The options, the certificates, the model and the link, without an OPC UA server."""

import asyncio
import json
import sys
import zlib

import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from cutline.cli import main
from cutline.errors import InputError
from cutline.opcua import model
from cutline.opcua.bridge import loopback_address
from cutline.opcua.certificates import Trust, make_certificates, read_certificate
from cutline.opcua.link import Link, Receipt
from cutline.opcua.model import Result
from cutline.opcua.nodeset import NODESET, nodeset_text
from tests.framework.live.lines import ROOT
from tests.framework.opcua.clients import run_async
from tests.framework.opcua.plant import reserved_port


def test_the_shipped_nodeset_is_the_model():
    assert NODESET.read_text("utf-8") == nodeset_text()


def test_names_and_arguments_stay_as_clients_know_them():
    def signature(fields):
        return [(field.name, field.type, field.array) for field in fields]

    methods = [(m.name, signature(m.inputs), signature(m.outputs)) for m in model.METHODS[:9]]
    known = [model.NAMESPACE, methods, signature(model.STATE[:21])]
    assert zlib.crc32(json.dumps(known).encode()) == 1113887927


def test_the_manual_names_every_method_argument_and_variable():
    page = (ROOT / "docs/opcua.md").read_text("utf-8")
    arguments = [field for method in model.METHODS for field in (*method.inputs, *method.outputs)]
    names = [each.name for each in (*model.METHODS, *arguments, model.CONNECTED, *model.STATE)]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_only_loopback_may_be_insecure():
    assert [loopback_address(host) for host in ("localhost", "::1")] == ["127.0.0.1", "::1"]
    for host in ("0.0.0.0", "::", "192.0.2.7", "localhost.example", "0"):
        with pytest.raises(InputError, match="loopback only"):
            loopback_address(host)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give --certificates"),
        (["--insecure", "--certificates", "pki"], "not both"),
        (["--certificates", "pki"], "server.der is missing"),
        (["--insecure", "--patience", "nan"], "--patience must be"),
        (["--insecure", "--line", "line"], "--line must be"),
    ],
)
def test_bad_options(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "token").write_text("open sesame")
    with reserved_port() as port:
        usual = ["opcua", "--line", str(port), "--token-file", "token", "--listen", "0"]
        assert main([*usual, *options]) == 2
    assert cause in capsys.readouterr().err


def test_without_the_extra_the_command_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cutline.opcua.certificates", None)
    assert main(["opcua-certificates", str(tmp_path)]) == 2
    assert "cutline[opcua]" in capsys.readouterr().err


def test_the_command_adds_to_a_folder_and_replaces_nothing(tmp_path):
    command = ["opcua-certificates", str(tmp_path)]
    assert main([*command, "--client", "plc", "--host", "bridge.example"]) == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert {path.stat().st_mode & 0o077 for path in before} == {0}
    assert main([*command, "--client", "plc", "--client", "mes", "--host", "bridge.example"]) == 0
    for bad in (["--client", "../plc"], ["--host", "other.example"], ["--host", "a b"]):
        assert main([*command, *bad]) == 2
    assert {path: path.read_bytes() for path in before} == before
    assert len(Trust(tmp_path).trusted()[0]) == 2


def test_files_from_other_tools(tmp_path):
    make_certificates(tmp_path, ["plc"], [])
    trust = Trust(tmp_path)
    der = tmp_path / "trusted/plc.der"
    content = der.read_bytes()
    pem = read_certificate(der).public_bytes(Encoding.PEM).decode()
    der.unlink()
    (tmp_path / "trusted/notes.txt").write_text("for line 2")
    assert "notes.txt: this is not a certificate" in trust.objection(content)
    for encoding in ("ascii", "utf-8-sig", "utf-16"):
        (tmp_path / "trusted/plc.cer").write_text(pem, encoding, newline="\r\n")
        (tmp_path / "users/plc.txt").write_text("Grüße\n", "utf-16", newline="\r\n")
        assert trust.objection(content) is None
    assert trust.knows("plc", "Grüße")
    (tmp_path / "users/plc.txt").write_text("")
    assert not trust.knows("plc", "")
    (tmp_path / "clients/plc-key.pem").replace(tmp_path / "server-key.pem")
    with pytest.raises(InputError, match="not the certificate of"):
        Trust(tmp_path)


class SlowLine:
    """Stands in for a line that prepares the product N until a scan comes, and then refuses it."""

    def __init__(self):
        self.reached = asyncio.Event()

    async def show(self, status):
        if status:
            self.reached.set()

    async def converse(self, reader, writer):
        def reply(kind, **keys):
            writer.write(json.dumps({"type": kind, **keys}).encode() + b"\n")

        await reader.readline()
        reply("ready", seq=0, scanned=0)
        number = 0
        preparing = {}
        async for text in reader:
            number += 1
            match json.loads(text)["type"]:
                case "product":
                    preparing.setdefault("N", number)
                case "scan":
                    reply("error", line=preparing.pop("N"), message="N is too wide")
                case "end":
                    reply("error", line=number, message="not yet")
                case "status":
                    reply("status")
                case "sync":
                    reply("synced", scanned=0, preparing=list(preparing))


@run_async
async def test_late_and_abandoned_refusals_reach_no_other_input():
    line = SlowLine()
    server = await asyncio.start_server(line.converse, "127.0.0.1", 0)
    link = Link(server.sockets[0].getsockname(), b"token", 60)
    linking = asyncio.create_task(link.run(line))
    await line.reached.wait()
    order = '{"type": "product", "name": " N", "id": 1}'
    assert [await link.submit(order) for _ in range(2)] == [Receipt(Result.PREPARING)] * 2
    abandoned = asyncio.create_task(link.submit('{"type": "end"}'))
    await asyncio.sleep(0)
    abandoned.cancel()
    assert await link.submit('{"type": "scan"}') == Receipt(Result.STORED)
    assert await link.submit(order) == Receipt(Result.REFUSED, "N is too wide")
    linking.cancel()
    server.close()
