from fractions import Fraction
from typing import Literal

import pytest
from attrs import field, frozen

from cutline import InputError
from cutline.files import Grid, JobFile, Record, key, positive


@frozen
class Item(Record):
    name: str = field(metadata=key(unique=True))
    length: Fraction = field(validator=positive)
    quality: str | None = field(default=None, metadata=key("class"))
    turn: bool = False
    quantity: int = 1


@frozen
class Schema:
    items: tuple[Item, ...]
    method: Literal["fast", "slow"] = "fast"
    limits: dict[str, int] = field(factory=dict)
    size: tuple[Fraction, Fraction] | None = None


@pytest.fixture
def parse(tmp_path):
    def parse(text, head="format = 1\n"):
        (tmp_path / "job.toml").write_bytes((head + text).encode())
        return JobFile.read(tmp_path / "job.toml").parse(Schema)

    return parse


def test_entries_may_be_inline_or_a_table(parse, tmp_path):
    (tmp_path / "items.csv").write_text("Name;Length (cm);Class;turn\n7;0,01;a;yes\n")
    inline = parse(
        'items = [{name = 7, length = 0.1, class = "a", turn = true}]\r\n', "\ufeffformat = 1\r\n"
    )
    assert (
        inline == parse('items = "items.csv"') == Schema((Item("7", Fraction(1, 10), "a", True),))
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the key 'items' is missing"),
        ("items = []\nmetod = 1", "unknown key 'metod'; did you mean 'method'"),
        ("items = []\nresolutoin = 1", "did you mean 'resolution'"),
        ("items = []\nresolution = 0", "resolution must be above 0"),
        ("items = []\nmethod = 'fats'", "method: 'fats' is not known; did you mean 'fast'"),
        ("items = []\nlimits = {a = 1.5}", "limits.a: expected a whole number, not 1.5"),
        ("items = []\nsize = [1]", "size: expected a list of 2"),
        ("items = [{name = 'a', length = nan}]", r"items\[1\].length: expected a finite number"),
        ("items = [{name = 'a', length = true}]", "expected a number, not True"),
        ("items = [{name = 'a', length = -3}]", r"items\[1\]: length must be above 0, not -3"),
        ("items = [{name = 'a', length = 1}, {name = 'a', length = 2}]", "'a' is already used"),
        ("items = [", "not valid TOML"),
    ],
)
def test_errors_name_the_key(parse, text, message):
    with pytest.raises(InputError, match=f"job.toml: .*{message}"):
        parse(text)


def test_errors_in_a_table_name_its_row(parse, tmp_path):
    (tmp_path / "items.csv").write_text("name,length\na,1\nb,0\n")
    with pytest.raises(InputError, match=r"items.csv, row 3: length must be above 0"):
        parse('items = "items.csv"')


def test_a_blank_quantity_is_announced(parse, tmp_path, caplog):
    (tmp_path / "items.csv").write_text("name,length,qty\na,1,4\nb,2,\n")
    assert [item.quantity for item in parse('items = "items.csv"').items] == [4, 1]
    assert "row 3: quantity is blank" in caplog.text


def test_a_newer_format_is_refused(parse):
    with pytest.raises(InputError, match="format 4 is newer"):
        parse("items = []", "format = 4\n")


def test_a_mapping_that_names_no_format_keeps_the_first(tmp_path):
    assert JobFile(tmp_path, {}).format == 1
    assert JobFile(tmp_path, {"format": 2}).format == 2
    assert JobFile(tmp_path, {"format": 3}).format == 3


def test_the_grid_rounds_exactly():
    grid = Grid("m", Fraction(1, 10))
    assert (grid.up(Fraction(3, 10)), grid.down(Fraction(3, 10))) == (3, 3)
    assert (grid.up(Fraction(31, 100)), grid.down(Fraction(39, 100))) == (4, 3)
    assert grid.span(Fraction(19, 100), Fraction(2, 100)) == (1, 2)
    assert grid.span(Fraction(2, 10), None) == (2, 1)
    assert (grid.length(3), grid.area(3)) == (0.3, 0.03)
