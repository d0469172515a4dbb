"""Print pip constraints that hold each dependency at the lowest version that Cutline declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
optional = [each for name in ("http", "dask", "dxf", "gym", "opcua") for each in extras[name]]
for requirement in [*project["dependencies"], *optional]:
    name, version, marker = re.fullmatch(r"([\w-]+).*?>=([\w.]+)[^;]*(.*)", requirement).groups()
    print(f"{name}=={version}{marker}")
