"""An OPC UA client of `cutline opcua`. It sends the scans on its input and prints each cut once.

cutline simulate JOB | python client.py opc.tcp://127.0.0.1:4840 CERTIFICATES CLIENT [LAST_SEQ]
"""

import asyncio
import json
import sys
from pathlib import Path

from asyncua import Client, ua

ARRAYS = ("x", "y", "length", "width", "size", "grade", "type", "face")


def method_call(message):
    if message["type"] != "scan":
        return "2:Send", json.dumps(message)
    defects = message["defects"]
    numbers = [[float(defect.get(key, "nan")) for defect in defects] for key in ARRAYS[:5]]
    texts = [[defect.get(key, "") for defect in defects] for key in ARRAYS[5:]]
    arrays = [ua.Variant(values, ua.VariantType.Double) for values in numbers]
    arrays += [ua.Variant(values, ua.VariantType.String) for values in texts]
    stock = message.get("stock", "")
    return "2:Scan", stock, message["from"], message["to"], False, len(defects), *arrays


async def main(url, folder, name, last_seq=0):
    last_seq = int(last_seq)  # a real client keeps it in retentive memory
    client = Client(url)
    client.session_timeout = 60_000
    client.application_uri = f"urn:cutline:client:{name}"
    files = f"{folder}/trusted/{name}.der,{folder}/clients/{name}-key.pem,{folder}/server.der"
    await client.set_security_string(f"Basic256Sha256,SignAndEncrypt,{files}")
    client.set_user(name)
    client.set_password(Path(folder, "users", f"{name}.txt").read_text().strip())
    async with client:
        line = client.get_node("ns=2;s=Line")
        while text := await asyncio.to_thread(sys.stdin.readline):
            result, cause, newest, _ = await line.call_method(*method_call(json.loads(text)))
            if result == 2:
                print("refused:", cause, file=sys.stderr)
            while last_seq < newest:
                seq, _, x, length, configuration, *_ = await line.call_method("2:NextCut", last_seq)
                print(
                    f"cut {seq} at {x:.1f}: {length:.1f} of {configuration or 'scrap'}", flush=True
                )
                last_seq = seq


asyncio.run(main(*sys.argv[1:]))
