"""Errors and notes carry their settings, and each front end names them."""

import ast
import copy
import pickle
import re
import shlex
import traceback
from pathlib import Path

import pytest
import typer

import camplace
from camplace import InputError
from camplace.apps.state.visit import explain
from camplace.apps.widgets import safe
from camplace.cli import build_app
from camplace.errors import naming
from camplace.messages import Mention, Message, as_flag, as_keyword, joined
from camplace.readers import load_catalogue, read_site
from camplace.readers.options import ANY_ROLE
from camplace.writers.controls import with_controls

PACKAGE = Path(camplace.__file__).parent
GRID = b"1 1\n1 1\n"


def written_settings():
    """The setting of every `Mention("name", ...)` in the package."""
    calls = (
        node
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Mention"
    )
    named = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    return sorted({*named, *ANY_ROLE.others})


@pytest.mark.parametrize(
    ("parts", "command", "page"),
    [
        (
            [Mention("crs", "lonlat", "Give"), "."],
            "Give --crs lonlat.",
            "Set “Coordinates” to lonlat.",
        ),
        (
            [Mention("ground", others=("water", "ignore")), " changes a role."],
            "--ground, --water or --ignore changes a role.",
            "“What things are” changes a role.",
        ),
        (
            ["If so, give ", Mention("column", "Reach=range"), "."],
            'If so, give --column "Reach=range".',
            "If so, give “Reach” the title “range”.",
        ),
        ([Mention("scale", "5", "as in")], "as in --scale 5", "under “Scale”, such as 5"),
        ([Mention("water_at", "3,4")], "--water-at 3,4", "“More options” (water at 3,4)"),
        ([Mention("time_limit", "9", "give")], "give --time-limit 9", "set “Time limit” to 9"),
        (["North--south yard, --unknown"], *["North--south yard, --unknown"] * 2),
    ],
)
def test_a_setting_is_a_flag_for_the_command_and_a_control_on_a_page(parts, command, page):
    assert Message(*parts) == command
    assert with_controls(Message(*parts)) == page


def test_every_setting_that_is_mentioned_has_a_flag_and_a_name_on_a_page():
    commands = typer.main.get_command(build_app()).commands.values()
    flags = {flag for command in commands for each in command.params for flag in each.opts}
    assert len(written_settings()) > 15
    for setting in written_settings():
        assert as_flag(Mention(setting)) in flags
        assert "--" not in with_controls(Message(Mention(setting)))


def test_no_reader_or_writer_spells_a_flag_in_its_text():
    for path in [*PACKAGE.glob("readers/**/*.py"), *PACKAGE.glob("writers/*.py")]:
        if path.name == "options.py":  # the command's help, and answers to flags that were typed
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        for node in nodes:
            if isinstance(node, ast.Constant) and node not in docstrings:
                assert not re.search(r"--(?!upgrade)[a-z]", str(node.value)), (
                    path.name,
                    node.value,
                )


@pytest.mark.parametrize("setting", ["ground", "column"])
@pytest.mark.parametrize("value", ["a", "a b=c", "it's=x", 'a"b=c', "$HOME=x", "#f00", "높이=z"])
def test_a_suggested_value_can_be_typed_into_a_shell(setting, value):
    typed = as_flag(Mention(setting, value))
    assert shlex.split(typed) == [f"--{setting}", value]
    assert '"$' not in typed


def test_a_users_text_stays_text_beside_a_setting():
    name = "give --scale {0} {x}.txt"
    with pytest.raises(InputError) as caught:
        read_site({name: GRID})
    error = caught.value
    assert error.message.mentions == [Mention("scale", "5", "as in")]
    assert str(error).startswith(f"{name}: ") and str(error).endswith("as in --scale 5")
    shown = safe(explain(error))
    assert shown.startswith(f"{name}: ") and shown.endswith("under “Scale”, such as 5.")
    assert safe(joined("\n", [name, Message(Mention("crs"))])) == f"{name}<br>“Coordinates”"


def test_a_traceback_names_keywords_that_work():
    with pytest.raises(InputError) as caught:
        read_site({"yard.txt": GRID})
    assert traceback.format_exception_only(caught.value)[-1] == "In Python: scale='5'\n"
    assert read_site({"yard.txt": GRID}, scale="5").target.area == 100
    assert as_keyword(Mention("column", "a=b=range")) == "columns={'a=b': 'range'}"


def test_an_error_of_plain_text_is_as_any_value_error():
    for arguments in [(), ("give --scale {}",), ("text", 3), (KeyError("x"),)]:
        error = InputError(*arguments)
        assert (error.args, str(error)) == (arguments, str(ValueError(*arguments)))
        assert error.message == str(error) and not error.message.mentions
        assert not hasattr(error, "__notes__")


def test_a_subclass_may_keep_a_message_of_its_own():
    class OwnError(InputError):
        def __init__(self, message):
            self.message = message
            super().__init__(message)

    with pytest.raises(InputError, match=r"^a: mine$"), naming("a"):
        raise OwnError("mine")


def test_settings_survive_nesting_copying_and_another_process():
    with pytest.raises(InputError) as caught, naming("a"), naming("b"):
        raise InputError("try ", Mention("crs", "m"))
    for error in (copy.deepcopy(caught.value), pickle.loads(pickle.dumps(caught.value))):
        assert str(error) == "a: b: try --crs m"
        assert error.message.mentions == [Mention("crs", "m")]
        assert error.__notes__ == ["In Python: crs='m'"]


def test_a_tables_warning_keeps_its_setting_in_a_plan_and_in_its_file():
    kinds = load_catalogue("name,hfov,vfov,Zasięg\nA,80,50,30 m\n".encode())
    plan = camplace.evaluate("sevit", [], catalogue=kinds)
    for each in (plan, camplace.load_plan(plan.to_dict())):
        assert each.notes[0].mentions == [Mention("column", "Zasięg=range")]
        assert with_controls(each.notes[0]).endswith("give “Zasięg” the title “range”.")
