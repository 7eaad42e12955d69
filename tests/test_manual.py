"""The manual keeps up with the code. `make docs` checks its links."""

import inspect
import re
import shutil

import pytest
import typer

import greenband
from docs.tools.tutorial import tutorial_steps
from greenband.cli import build_app
from tests.studies import CHECKOUT

COMMANDS = typer.main.get_command(build_app()).commands
FUNCTIONS = [name for name in greenband.__all__ if inspect.isfunction(getattr(greenband, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_api_documents_each_parameter(name):
    function = getattr(greenband, name)
    arguments = inspect.getdoc(function).partition("Args:\n")[2].partition("\n\n")[0]
    documented = re.findall(r"^    \**(\w+): ", arguments, re.MULTILINE)
    assert documented == list(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_line_documents_each_parameter(name):
    assert [parameter.name for parameter in COMMANDS[name].params if not parameter.help] == []


def test_the_tutorial_uses_options_that_exist():
    for name, *arguments in (step.arguments for step in tutorial_steps()):
        known = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
        assert {word for word in arguments if word.startswith("--")} <= known


def test_the_tutorial_quotes_its_import_and_check_truly(tmp_path):
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    importing, checking, *_ = tutorial_steps()
    checking.quoted += ["no warnings besides those in the notes.", "a line that is not printed"]
    assert importing.quoted
    assert importing.misquoted(tmp_path) == []
    assert checking.misquoted(tmp_path) == ["a line that is not printed"]
