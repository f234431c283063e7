"""Every command's help can be understood alone."""

import re
import shlex

import pytest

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


def test_help_ends_with_its_example_on_one_line():
    shown = run("calibrate", "lens", "--help").out
    assert "calibrate lens [OPTIONS] PHOTO...\n" in shown and "Path" not in shown
    assert shown.endswith(f"\nExample: {COMMANDS['calibrate lens'].examples[0]}\n")
