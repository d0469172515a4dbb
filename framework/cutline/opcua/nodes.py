"""Connects the model's methods and variables to the line, and converts the types of OPC UA."""

from collections.abc import Mapping
from datetime import UTC
from functools import partial
from typing import Any

from asyncua import Server, ua

from cutline.errors import InputError
from cutline.opcua import model, translation
from cutline.opcua.link import AheadError, Link, Receipt, Reply, UnreachableError
from cutline.opcua.model import Field, Method, Result
from cutline.opcua.nodeset import NODESET

_INTEGERS = {"SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64"}
_ACCEPTED = {
    "Boolean": {"Boolean"},
    "UInt32": _INTEGERS,
    "Double": {"Double", *_INTEGERS},
    "String": {"String"},
}
"""The types that a client may send for each type of argument.

Float is refused, because it loses millimetres after 17 km.
"""
_PYTHON_TYPES = {"Boolean": bool, "Int32": int, "UInt32": int, "Double": float, "String": str}


def _status(name: str) -> ua.StatusCode:
    return ua.StatusCode(getattr(ua.StatusCodes, name))


def _variant(field: Field, value: Any) -> ua.Variant:
    convert = _PYTHON_TYPES[field.type]
    converted = [convert(each) for each in value] if field.array else convert(value)
    return ua.Variant(converted, ua.VariantType[field.type], is_array=field.array)


def _fault(field: Field, given: ua.Variant) -> str | None:
    """Return the name of the status code for a bad argument, or None.

    The library checks no types.
    """
    if field.array and not given.Value and (given.is_array or given.Value is None):
        return None  # clients differ in how they send an empty array
    if given.VariantType.name not in _ACCEPTED[field.type] or bool(given.is_array) != field.array:
        return "BadTypeMismatch"
    if field.type == "UInt32" and not 0 <= given.Value < 2**32:
        return "BadOutOfRange"
    return None


def _value(field: Field, given: ua.Variant) -> Any:
    """A null string counts as empty text, and a null array as an empty one."""
    if field.array:
        return ["" if each is None else each for each in given.Value or ()]
    return "" if given.Value is None else given.Value


class LineNodes:
    """Answers method calls through the link, and shows the line's state in the variables."""

    def __init__(self, server: Server, link: Link) -> None:
        self._server = server
        self._link = link
        self._namespace = 0
        self._shown: dict[str, Any] = {}
        """The value of each variable, which is None while its status is bad."""

    async def add_to_server(self) -> None:
        await self._server.import_xml(str(NODESET), auto_load_definitions=False)
        self._namespace = await self._server.get_namespace_index(model.NAMESPACE)
        for method in model.METHODS:
            node = self._server.get_node(self._node_id(method.name))
            self._server.link_method(node, partial(self._call, method))
        await self.show(None)

    def _node_id(self, name: str) -> ua.NodeId:
        return ua.NodeId(ua.String(f"{model.OBJECT}.{name}"), ua.Int16(self._namespace))

    async def _call(
        self, method: Method, _: ua.NodeId, *given: ua.Variant
    ) -> list[ua.Variant] | ua.StatusCode | ua.CallMethodResult:
        if len(given) < len(method.inputs):
            return _status("BadArgumentsMissing")
        if len(given) > len(method.inputs):
            return _status("BadTooManyArguments")
        pairs = list(zip(method.inputs, given, strict=True))
        faults = [_fault(field, variant) for field, variant in pairs]
        if any(faults):
            results = [_status(fault or "Good") for fault in faults]
            return ua.CallMethodResult(_status("BadInvalidArgument"), results)
        arguments = {field.name: _value(field, variant) for field, variant in pairs}
        try:
            if method is model.NEXT_CUT:
                outputs = translation.cut_outputs(await self._link.cut_after(arguments["LastSeq"]))
            else:
                outputs = await self._submit(method, arguments)
        except UnreachableError:
            return _status("BadNoCommunication")
        except AheadError:
            return _status("BadOutOfRange")
        return [_variant(field, outputs[field.name]) for field in method.outputs]

    async def _submit(self, method: Method, arguments: Mapping[str, Any]) -> Mapping[str, Any]:
        """Send an input, and return the method's outputs.

        Even a refusal has a good status, since a call with a bad status could not return the cause.
        """
        try:
            text = translation.protocol_line(method.name, arguments)
        except InputError as error:
            receipt = Receipt(Result.REFUSED, str(error))
        else:
            receipt = await self._link.submit(text)
        return {
            "Result": receipt.result,
            "Cause": receipt.cause,
            "Seq": self._link.seq,
            "Scanned": self._link.scanned,
        }

    async def show(self, status: Reply | None) -> None:
        values = {} if status is None else translation.state_values(status)
        for variable in model.STATE:
            await self._write(variable, values.get(variable.name))
        await self._write(model.CONNECTED, status is not None)

    async def announce(self, seq: int) -> None:
        await self._write(model.SEQ, seq)

    async def _write(self, variable: Field, value: Any) -> None:
        if variable.name in self._shown and self._shown[variable.name] == value:
            return
        self._shown[variable.name] = value
        now = ua.DateTime.now(UTC)
        data = ua.DataValue(
            ua.Variant() if value is None else _variant(variable, value),
            _status("BadNoCommunication" if value is None else "Good"),
            SourceTimestamp=now,
            ServerTimestamp=now,
        )
        await self._server.write_attribute_value(self._node_id(variable.name), data)
