"""Following a tutorial as its reader would, but in this process, which saves a start per command.

A `text` block is the output of the block before it. In it, `...` stands for anything and a number
with decimals for any such number, since those follow the detector's weights.
"""

import io
import os
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack, chdir, redirect_stdout
from pathlib import Path
from string import Template

from tests.commands import run

ROOT = Path(__file__).parents[1]
DUCK = "## The same steps on real data"

_STATEMENT = re.compile(r"(?ms)^cat (>>?) (\S+) <<'END'\n(.*?)^END$|^([^\n]+)$")
_DECIMAL = r"[-+]?\d+\.\d+"


def page(name):
    return (ROOT / "docs" / f"tutorial-{name}.md").read_text("utf-8")


def follow(text, folder):
    """Run the page's blocks from `folder`. Returns the variables that its Python leaves."""
    for port in re.findall(r"port (\d+)", text):
        text = re.sub(rf"(port |127\.0\.0\.1:){port}\b", rf"\g<1>{_free_port()}", text)
    variables, output = {}, ""
    with chdir(folder), ExitStack() as background:
        for language, body in re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", text):
            if language == "sh":
                output = _shell(body, background)
            elif language == "python":
                with redirect_stdout(io.StringIO()) as printed:
                    exec(body, variables)
                output = printed.getvalue()
            else:
                assert shows(output, body), f"expected:\n{body}\nprinted:\n{output}"
    return variables


def shows(output, expected):
    def plain(text):
        return " ".join(re.sub(_DECIMAL, " 0.0", text).split())

    pieces = [re.escape(plain(piece)) for piece in expected.split("...")]
    return bool(re.fullmatch(".*".join(pieces), plain(output)))


def _shell(block, background):
    output, names = "", {}
    for redirect, path, content, line in _STATEMENT.findall(block):
        if redirect:
            with Path(path).open("a" if redirect == ">>" else "w", encoding="utf-8") as file:
                file.write(content)
            continue
        match shlex.split(Template(line).safe_substitute(names)):
            case ["strandline", *arguments, "&"]:
                _start(arguments, background)
            case ["strandline", *arguments]:
                output += run(*(word for given in arguments for word in _expanded(given))).out
            case ["mkdir", name]:
                Path(name).mkdir()
            case ["cd", name]:
                os.chdir(name)
            case ["kill", "$!"]:
                background.close()
            case ["git", "clone", *_, name]:
                assert Path(name).is_dir(), "tests download nothing, so the caller lays this out"
            case [assignment] if "=" in assignment:
                names.update([assignment.split("=")])
            case _:
                raise AssertionError(f"the tests cannot run {line!r}")
    return output


def _expanded(word):
    return sorted(Path().glob(word)) if "*" in word else [word]


def _start(arguments, background):
    command = [sys.executable, "-m", "station", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    process = subprocess.Popen(command, stdout=subprocess.PIPE, env=environment)
    background.enter_context(process)
    background.callback(process.terminate)
    assert process.stdout.readline(), "it ended before it was ready"


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
