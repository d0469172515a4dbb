"""Every call and command line that a released version accepted is still accepted."""

import importlib
import json
import shutil
from pathlib import Path

import attrs
import pytest

import cutline
from cutline.plugins import registry
from tests.released import surface

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
FIRST = Path(__file__).parent / "data"
SECOND = FIRST / "5e94429"


def listed(folder, name):
    return json.loads((folder / f"{name}.json").read_text("utf-8"))


@pytest.fixture(params=[FIRST, SECOND], ids=["4256b03", "5e94429"])
def release(request):
    return request.param


def accepts(new, old):
    """Whether parameters `new` take every call that `old` took."""
    places = [name for name, kind, _ in old if kind in POSITIONAL]
    by_name = {name for name, kind, _ in new if kind != "POSITIONAL_ONLY"}
    return (
        [name for name, kind, _ in new if kind in POSITIONAL][: len(places)] == places
        and all(name in by_name for name, kind, _ in old if kind != "POSITIONAL_ONLY")
        and {name for name, _, needed in new if needed} <= {n for n, _, needed in old if needed}
    )


@pytest.mark.parametrize(
    "new",
    [lambda b, a=1: 0, lambda a: 0, lambda a, b: 0, lambda a, b=1, *, c: 0, lambda a, *, b=1: 0],
)
def test_a_breaking_signature_is_noticed(new):
    assert not accepts(surface.parameters(new), surface.parameters(lambda a, b=1: 0))


def test_public_names_keep_their_parameters(release):
    today, before = surface.public_names(), listed(release, "names")
    assert before.keys() - today.keys() == set()
    assert [name for name, old in before.items() if old and not accepts(today[name], old)] == []


def test_names_can_be_imported_from_the_modules_that_defined_them(release):
    today = surface.homes()
    for module, names in listed(release, "homes").items():
        for name in names:
            thing = getattr(importlib.import_module(module), name)
            assert thing.__name__ in today.get(thing.__module__, ()), (
                f"{module}.{name} is not public"
            )


def test_commands_keep_their_options(release):
    today = surface.commands()
    for command, old in listed(release, "commands").items():
        new = today[command]
        assert len(new["arguments"]) >= len(old["arguments"])
        assert sum(new["arguments"]) <= sum(old["arguments"])
        assert new["options"].keys() >= old["options"].keys()
        assert all(old["options"].get(flag) for flag, needed in new["options"].items() if needed)


def test_adapters_and_methods_keep_their_names(release):
    for kind, names in listed(release, "plugins").items():
        assert registry().offers(kind).keys() >= set(names)


@pytest.mark.parametrize(("kind", "key"), [("planners", "planner"), ("pricing", "pricing")])
def test_methods_take_their_settings_in_python_and_in_a_job(kind, key):
    for name, settings in listed(SECOND, "settings")[kind].items():
        method = registry().find(kind, name)
        built = method(**settings)
        assert {setting: getattr(built, setting) for setting in settings} == settings
        given = {setting: value for setting, value in settings.items() if value is not None}
        overrides = {f"{key}.{name}.{setting}": value for setting, value in given.items()}
        path = SECOND / "bill/job.toml" if name == "bill" else FIRST / "glass/job.toml"
        job = cutline.load_job(path, overrides=overrides | {f"run.{key}": name})
        assert attrs.asdict(getattr(job, key)).items() >= given.items()


def test_routes_keep_their_answers(tmp_path):
    folder = shutil.copytree(SECOND / "stackers", tmp_path / "stackers")
    old = listed(SECOND, "routes")
    new = surface.routes(folder / "job.toml", folder / "line.db", old["answers"])
    assert new["answers"] == old["answers"]
    assert set(new["health"]) >= set(old["health"])
    assert new["metrics"].items() >= old["metrics"].items()
