"""The manual's examples."""

import doctest
import re
import subprocess

import pytest
from conftest import ROOT

PAGES = {page.name: page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
SESSIONS = [session for text in PAGES.values() for session in re.findall(r"```console\n\$ (.*?)\n(.*?)```", text, re.S)]


@pytest.mark.parametrize("page", ["README.md", "python.md", "tutorial.md", "fault-trees.md", "feature-models.md"])
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(PAGES[page], {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(("command", "want"), SESSIONS, ids=[command for command, _ in SESSIONS])
def test_command_examples(command, want):
    got = subprocess.run(command.removeprefix("build/"), shell=True, capture_output=True, text=True, check=True).stdout
    assert doctest.OutputChecker().check_output(want, got, doctest.ELLIPSIS), got


def test_the_manual_page_has_every_command_and_no_other_flags():
    page = (ROOT / "docs/sumout.1").read_text().replace("\\-", "-")
    help_text = subprocess.run(["sumout", "--help-all"], capture_output=True, text=True, check=True).stdout
    commands = re.findall(r"^  (\w+) ", help_text.split("Commands")[1].split("\n\n")[0], re.M)
    assert commands
    assert [command for command in commands if f"\n.B {command}\n" not in page] == []
    assert [flag for flag in re.findall(r"--[a-z]+", page) if flag not in help_text] == []
