"""Fixtures for all tests."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

import gramsolve
from gramsolve.cli import main

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("quick")


@dataclass
class CommandRun:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run a gramsolve command in this process."""

    def run_command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return CommandRun(stop.value.code, captured.out, captured.err)

    return run_command


@pytest.fixture
def published():
    """Read a published design by its file name, from a folder `reference` near the checkout."""

    def read(name):
        for file in sorted(Path(__file__).parents[2].glob(f"*/reference/{name}.txt")):
            return gramsolve.read_matrices(file)[0]
        return pytest.skip(f"the published matrix {name} is not at hand")

    return read
