"""The information model as a NodeSet2 file (OPC 10000-6, annex F).

The file is shipped beside this module, and the bridge loads it. After a change to the model, write
it again with `python -m cutline.opcua.nodeset`.
"""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from cutline.opcua.model import CONNECTED, METHODS, NAMESPACE, OBJECT, STATE, Field, Method

NODESET = Path(__file__).with_name("Cutline.NodeSet2.xml")

_OUR_MODEL = {"ModelUri": NAMESPACE, "Version": "1.0.0", "PublicationDate": "2026-12-24T00:00:00Z"}
_STANDARD_MODEL = {
    "ModelUri": "http://opcfoundation.org/UA/",
    "Version": "1.04",
    "PublicationDate": "2019-05-01T00:00:00Z",
}
_ALIASES = {
    "Boolean": "i=1",
    "Int32": "i=6",
    "UInt32": "i=7",
    "Double": "i=11",
    "String": "i=12",
    "Organizes": "i=35",
    "HasTypeDefinition": "i=40",
    "HasProperty": "i=46",
    "HasComponent": "i=47",
    "Argument": "i=296",
}
_BASE_OBJECT_TYPE = "i=58"
_BASE_DATA_VARIABLE_TYPE = "i=63"
_PROPERTY_TYPE = "i=68"
_OBJECTS_FOLDER = "i=85"
_ARGUMENT_AS_XML = "i=297"
_LINE = f"ns=1;s={OBJECT}"


def nodeset_text() -> str:
    """The content of the file."""
    root = Element("UANodeSet", xmlns="http://opcfoundation.org/UA/2011/03/UANodeSet.xsd")
    root.set("xmlns:uax", "http://opcfoundation.org/UA/2008/02/Types.xsd")
    _leaf(root, "NamespaceUris/Uri", NAMESPACE)
    model = SubElement(SubElement(root, "Models"), "Model", _OUR_MODEL)
    SubElement(model, "RequiredModel", _STANDARD_MODEL)
    aliases = SubElement(root, "Aliases")
    for alias, node_id in _ALIASES.items():
        SubElement(aliases, "Alias", Alias=alias).text = node_id
    line = _node(root, "UAObject", _LINE, f"1:{OBJECT}", "A live cutting line.")
    _place(line, _OBJECTS_FOLDER, "Organizes", _BASE_OBJECT_TYPE)
    for variable in (CONNECTED, *STATE):
        _add_variable(root, variable)
    for method in METHODS:
        _add_method(root, method)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _leaf(parent: Element, path: str, text: str) -> None:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text


def _node(root: Element, tag: str, node_id: str, browse_name: str, description: str) -> Element:
    node = SubElement(root, tag, NodeId=node_id, BrowseName=browse_name)
    _leaf(node, "DisplayName", browse_name.removeprefix("1:"))
    if description:
        _leaf(node, "Description", description)
    return node


def _place(node: Element, parent: str, reference: str, type_definition: str | None) -> None:
    node.set("ParentNodeId", parent)
    references = SubElement(node, "References")
    SubElement(references, "Reference", ReferenceType=reference, IsForward="false").text = parent
    if type_definition:
        typed = SubElement(references, "Reference", ReferenceType="HasTypeDefinition")
        typed.text = type_definition


def _add_variable(root: Element, variable: Field) -> None:
    name = variable.name
    node = _node(root, "UAVariable", f"{_LINE}.{name}", f"1:{name}", variable.description)
    node.attrib.update(DataType=variable.type, AccessLevel="1", UserAccessLevel="1")
    if variable.array:
        node.attrib.update(ValueRank="1", ArrayDimensions="0")
    _place(node, _LINE, "HasComponent", _BASE_DATA_VARIABLE_TYPE)


def _add_method(root: Element, method: Method) -> None:
    node_id = f"{_LINE}.{method.name}"
    node = _node(root, "UAMethod", node_id, f"1:{method.name}", method.description)
    _place(node, _LINE, "HasComponent", None)
    _add_arguments(root, node_id, "InputArguments", method.inputs)
    _add_arguments(root, node_id, "OutputArguments", method.outputs)


def _add_arguments(root: Element, method_id: str, name: str, fields: Sequence[Field]) -> None:
    node = _node(root, "UAVariable", f"{method_id}.{name}", name, "")
    node.attrib.update(DataType="Argument", ValueRank="1", ArrayDimensions=str(len(fields)))
    _place(node, method_id, "HasProperty", _PROPERTY_TYPE)
    listed = SubElement(SubElement(node, "Value"), "uax:ListOfExtensionObject")
    for field in fields:
        wrapper = SubElement(listed, "uax:ExtensionObject")
        _leaf(wrapper, "uax:TypeId/uax:Identifier", _ARGUMENT_AS_XML)
        argument = SubElement(SubElement(wrapper, "uax:Body"), "uax:Argument")
        _leaf(argument, "uax:Name", field.name)
        _leaf(argument, "uax:DataType/uax:Identifier", _ALIASES[field.type])
        _leaf(argument, "uax:ValueRank", "1" if field.array else "-1")
        if field.array:
            _leaf(argument, "uax:ArrayDimensions/uax:UInt32", "0")
        _leaf(argument, "uax:Description/uax:Text", field.description)


if __name__ == "__main__":
    NODESET.write_text(nodeset_text(), "utf-8", newline="\n")
