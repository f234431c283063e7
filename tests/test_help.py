"""Every command's help can be understood alone."""

import re
import shlex

import pytest

from station.cli.help_page import summary
from station.reference import commands
from tests.commands import run

COMMANDS = commands()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_is_one_that_the_command_accepts(name):
    command = COMMANDS[name]
    assert command.examples
    for example in command.examples:
        words = shlex.split(re.sub(r" -C \S+", "", example))
        head = ["strandline", *name.split()]
        assert words[: len(head)] == head
        command.make_context(name, words[len(head) :])


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_is_explained_in_a_sentence_and_names_no_python_type(name):
    command = COMMANDS[name]
    for usage, meaning in command.records(command.context_class(command)):
        sentence = re.sub(r"\s*\[[^]]*\]$", "", meaning)
        # Anything shorter has been a fragment, like "Pixels on it."
        assert len(sentence.split()) >= 5 and sentence.endswith("."), (usage, meaning)
        assert not re.search(r"[<>]|\bTEXT\.\.\.", usage), usage


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_listed_with_one_whole_short_sentence(name):
    line = summary(COMMANDS[name])
    assert len(line) <= 70 and line.endswith(".") and ". " not in line, line
    assert line in " ".join(run(*name.split()[:-1], "--help").out.split())


def test_every_command_stands_under_a_task():
    shown = run("--help").out
    assert "\nCommands:" not in shown, "add it to TASKS in station/cli/groups.py"
    assert re.search(r"\nKeep the data safe:\n  backup +Copy the station", shown)


def test_help_ends_with_its_example_on_one_line():
    shown = run("calibrate", "lens", "--help").out
    assert "calibrate lens [OPTIONS] PHOTO...\n" in shown and "Path" not in shown
    assert shown.endswith(f"\nExample: {COMMANDS['calibrate lens'].examples[0]}\n")
