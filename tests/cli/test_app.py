import json
import os
import subprocess
import sys

import pytest
from typer.main import get_command

from sgt_exact.cli.app import app
from tests.support import INSTANCES, ROOT, python

PROGRAM = [sys.executable, "-m", "sgt_exact"]
COMMANDS = get_command(app).commands
HEAVY = """
import runpy, sys
sys.argv = ["sgt-exact", {arguments}]
try:
    runpy.run_module("sgt_exact", run_name="__main__")
except SystemExit:
    from sgt_exact.cli.output import say
    say(str(sorted({{"numba", "ortools", "matplotlib", "networkx", "flint"}} & set(sys.modules))))
"""
TALKATIVE = """
import atexit, os
import sgt_exact as sgt

print("importing")
atexit.register(print, "leaving")

def decode(instance):
    print("decoding")
    os.write(1, b"as a C library would\\n")
    return sgt.solve(instance, "dd")
"""


@pytest.mark.parametrize(
    ("arguments", "loaded"),
    [
        ("'--help'", []),
        ("'study', '--help'", []),
        ("'solve', 'instances/ties.json'", ["numba"]),
    ],
)
def test_a_run_loads_only_the_heavy_libraries_that_it_needs(arguments, loaded):
    assert python(HEAVY.format(arguments=arguments)).splitlines()[-1] == str(loaded)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_json_and_explains_each_option(run, name):
    assert "--json" in run(name, "--help").out
    options = [param for param in COMMANDS[name].params if param.param_type_name == "option"]
    assert all(option.help for option in options)


@pytest.mark.parametrize(
    "words",
    [
        ["solve", INSTANCES / "ties.json", "--decoder"],
        [
            "study",
            "--n=9",
            "--d=1",
            "--gamma=2",
            "--tests=6",
            "--trials=4",
            "--workers=2",
            "--decoders",
        ],
    ],
    ids=["solve", "study"],
)
def test_what_a_users_code_prints_goes_to_standard_error(tmp_path, words):
    (tmp_path / "talkative.py").write_text(TALKATIVE)
    done = subprocess.run(
        [*PROGRAM, *words, "talkative:decode", "--json"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""},
    )
    assert json.loads(done.stdout)["decoder"] == "talkative:decode"
    for text in ("importing", "decoding", "as a C library would", "leaving"):
        assert text in done.stderr


def test_a_closed_pipe_ends_a_run_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*PROGRAM, "generate", "--n", "9", "--tests", "50", "--gamma", "4"],
        stdout=writer,
        stderr=subprocess.PIPE,
        cwd=ROOT,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_output_to_a_file_is_plain_even_in_an_ascii_locale():
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "FORCE_COLOR": "1"}
    for words in (
        ["bounds", "--n", "50", "--d", "2", "--gamma", "2"],
        ["solve", INSTANCES / "ties.json"],
    ):
        done = subprocess.run([*PROGRAM, *words], capture_output=True, cwd=ROOT, env=environment)
        assert (done.returncode, b"\x1b" in done.stdout) == (0, False)
