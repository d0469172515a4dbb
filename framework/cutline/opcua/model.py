"""The information model: one object, `Line`, with methods and read-only variables.

It uses only scalars and arrays of built-in types, which the client blocks of a PLC can handle.
Clients are programmed against these names and the order of the arguments, so only add to them.
"""

import enum
from typing import Literal

from attrs import frozen

NAMESPACE = "urn:cutline:opcua:line"
OBJECT = "Line"
"""The node id of the object. That of a method or variable is `Line.` and its name."""

DataType = Literal["Boolean", "Int32", "UInt32", "Double", "String"]


class Result(enum.IntEnum):
    """What became of an input."""

    STORED = 0
    PREPARING = 1
    REFUSED = 2


@frozen
class Field:
    """An argument of a method, or a variable."""

    name: str
    type: DataType
    description: str
    array: bool = False


@frozen
class Method:
    """A method of the line, with its arguments in order."""

    name: str
    description: str
    inputs: tuple[Field, ...]
    outputs: tuple[Field, ...]


def _array(name: str, type: DataType, description: str) -> Field:
    return Field(name, type, description, array=True)


DEFECT_ARRAYS = (
    _array("X", "Double", "Where each defect starts along the stock."),
    _array("Y", "Double", "Where each defect starts across the stock."),
    _array("Length", "Double", "The extent of each defect along the stock."),
    _array("Width", "Double", "The extent of each defect across the stock."),
    _array("Size", "Double", "The size of each defect, where it decides the grade."),
    _array("Grade", "String", "The grade of each defect."),
    _array("Type", "String", "The type of each defect, for lumber."),
    _array("Face", "String", "The face of each defect, for lumber."),
)
"""In lower case, each name is the protocol's key of a defect."""

_DEFECTS = (
    Field("Count", "UInt32", "How many entries of each array are defects."),
    *DEFECT_ARRAYS,
)
_ID = Field("Id", "String", "Unique to this input, which then counts once however often it comes.")
_STOCK = Field("Stock", "String", "The name that the method Stock gave; else empty.")
_PRODUCT = Field("Product", "String", "The name of the product.")
SEQ = Field("Seq", "UInt32", "The seq of the line's newest cut.")
_SCANNED = Field("Scanned", "Double", "Where the scans of the current stock stop.")
_RECEIPT = (
    Field("Result", "Int32", "0: stored. 1: stored, but still being prepared. 2: refused."),
    Field("Cause", "String", "Why the input was refused."),
    SEQ,
    _SCANNED,
)


def _input(name: str, description: str, *inputs: Field) -> Method:
    return Method(name, description, inputs, _RECEIPT)


INPUT_METHODS = (
    _input(
        "Scan",
        "Report the defects that start in a stretch of the stock.",
        _STOCK,
        Field("From", "Double", "Where the last scan ended."),
        Field("To", "Double", "Where this scan ends."),
        Field("Unscanned", "Boolean", "The scanner did not see this stretch."),
        *_DEFECTS,
    ),
    _input(
        "Stock",
        "Open the next board, roll, tray or ribbon.",
        Field("Name", "String", "Unique within the journal."),
        Field("StockLength", "Double", "Its length; 0 if the job gives it or it is unknown."),
        Field("Whole", "Boolean", "All of its defects come with this call, and no scans follow."),
        *_DEFECTS,
    ),
    _input("End", "Close the stock where the scans stop, and cut the rest.", _STOCK),
    _input(
        "Order",
        "Change an order, or add a product. An argument that is 0 or empty is not given.",
        _ID,
        _PRODUCT,
        Field("Target", "UInt32", "The pieces wanted since the journal began."),
        Field("More", "UInt32", "Raise the target by this many pieces."),
        Field("DueIn", "Double", "The order is due after this much more stock."),
        Field("Length", "Double", "The length of a new product."),
        Field("Width", "Double", "The width of a new product."),
        Field("Class", "String", "The quality class of a new product."),
    ),
    _input("Retire", "Take a product off the line for good.", _ID, _PRODUCT),
    _input(
        "Broken",
        "Report pieces that broke downstream and are wanted again.",
        _ID,
        _PRODUCT,
        Field("Count", "UInt32", "How many pieces broke."),
        Field("Length", "Double", "The length of each, for a product of any length; else 0."),
    ),
    _input(
        "Stacker",
        "Take a stacker out of service, put it back, or close its rack.",
        _ID,
        Field("Number", "UInt32", "Stackers count from 1."),
        Field("Action", "String", "One of: out, back, close."),
    ),
    _input(
        "Send",
        "Send any message of the line's protocol.",
        Field("Message", "String", "One JSON object, on one line."),
    ),
)

NEXT_CUT = Method(
    "NextCut",
    "Acknowledge a cut and get the one after it. The same LastSeq always gives the same cut.",
    (Field("LastSeq", "UInt32", "The seq of the last cut that the client acted on; 0 at first."),),
    (
        Field("Seq", "UInt32", "LastSeq + 1, or 0 if that cut is not decided yet."),
        _STOCK,
        Field("X", "Double", "Where the cut starts along the stock."),
        Field("Length", "Double", "The length of stock that it takes."),
        Field("Configuration", "String", "Its cross-pattern; empty for scrap."),
        Field("FallBack", "Boolean", "The planner failed or missed its deadline."),
        Field("SettingCount", "UInt32", "The length of the Setting arrays."),
        _array("SettingName", "String", "A machine setting; repeated for each of its numbers."),
        _array("SettingNumber", "Double", "Its value if that is a number; else 0."),
        _array("SettingText", "String", "Its value if that is text; else empty."),
        Field("PieceCount", "UInt32", "The length of the Piece arrays."),
        _array("PieceProduct", "String", "The product of each sound, wanted piece."),
        _array("PieceX", "Double", "Where it starts, from the start of the stock."),
        _array("PieceY", "Double", "Where it starts across the stock."),
        _array("PieceLength", "Double", "Its extent along the stock."),
        _array("PieceWidth", "Double", "Its extent across the stock."),
        _array("PieceStacker", "UInt32", "Its stacker; 0 if the job has none."),
    ),
)

METHODS = (*INPUT_METHODS, NEXT_CUT)

CONNECTED = Field("Connected", "Boolean", "The line is reachable. Its status is always good.")
STATE = (
    SEQ,
    Field("Health", "String", "One of: waiting, running, scrapping, stale, ended."),
    Field("Unit", "String", "The unit of every length."),
    _SCANNED,
    Field("Scrap", "Double", "Scrap as a share of all stock cut, from 0 to 1."),
    Field("RecentScrap", "Double", "The same for the last 5 look-aheads or 10 stocks."),
    Field("LastRefusal", "String", "Why the line last refused an input."),
    _array("OrderProduct", "String", "Each product that is on the line."),
    _array("OrderActive", "Boolean", "It is not paused."),
    _array("OrderTarget", "Double", "How much is wanted; -1 for no target."),
    _array("OrderMade", "Double", "How much is cut and not broken."),
    _array("OrderCompleteAt", "Double", "Where it should be complete; -1 for no forecast."),
    _array("OrderDue", "Double", "Where an open order is due; else -1."),
    _array("OrderAtRisk", "Boolean", "It will probably be late."),
    _array("StackerProduct", "String", "The product on each stacker; empty if it is free."),
    _array("StackerPieces", "UInt32", "The pieces on its rack."),
    _array("StackerActive", "Boolean", "It is in service."),
    Field("AlertCount", "UInt32", "How many alerts stand."),
    _array("AlertKind", "String", "The kind of each alert, the gravest first."),
    _array("AlertProduct", "String", "The product that it is about, if any."),
    _array("AlertMessage", "String", "Its message for the operator."),
)
"""The variables whose status is bad while the line is unreachable."""
