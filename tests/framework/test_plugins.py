import sys
from importlib.metadata import EntryPoint

import pytest

from cutline import InputError
from cutline.plugins import Registry

HOOK = "from cutline import hookimpl\n@hookimpl\ndef {hook}():\n    return {body}\n"
MODULES = {
    "plug_good": HOOK.format(hook="cutline_planners", body="{'mine': int}"),
    "plug_twin": HOOK.format(hook="cutline_planners", body="{'mine': str}"),
    "plug_raises": HOOK.format(hook="cutline_planners", body="1 / 0"),
    "plug_misspelt": HOOK.format(hook="cutline_planers", body="{}"),
    "plug_unimportable": "import no_such_module",
    "plug_exits": "raise SystemExit(1)",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    for name, text in MODULES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield lambda *pairs: Registry(EntryPoint(name, module, "cutline") for name, module in pairs)
    for name in MODULES:
        sys.modules.pop(name, None)


@pytest.mark.parametrize("module", ["raises", "misspelt", "unimportable", "exits"])
def test_a_failing_plugin_is_named_and_the_others_load(load, caplog, module):
    registry = load(("bad", f"plug_{module}"), ("good", "plug_good"))
    assert registry.find("planners", "mine") is int
    assert list(registry.failures) == ["bad"]
    assert "plugin 'bad' failed to load" in caplog.text


def test_two_offers_of_one_name_are_an_error(load):
    with pytest.raises(InputError, match="'one' and 'two' both offer the planner 'mine'"):
        load(("one", "plug_good"), ("two", "plug_twin")).find("planners", "mine")


def test_two_plugins_of_one_name_are_an_error(load):
    with pytest.raises(InputError, match="two plugins are called 'one'"):
        load(("one", "plug_good"), ("one", "plug_twin"))
