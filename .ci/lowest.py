"""Print pip constraints that hold each dependency at the lowest version that is declared."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    if bound := re.match(r"([\w-]+)>=([\d.]+)", requirement):
        release = [*bound[2].split("."), "0", "0"][:3]
        sys.stdout.write(f"{bound[1]}=={'.'.join(release)}.*\n")
