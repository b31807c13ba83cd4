"""What a program, a script or a study file could use in the released commit is still there."""

import inspect
import json

import pytest

from tests.released import interface
from tests.released.figures import HERE


def released(name):
    return json.loads((HERE / f"expected/{name}.json").read_text(encoding="utf-8"))


def broken_calls(old, new):
    """The arguments by which a call that suited `old` could fail with `new`, or mean something else."""

    def name(argument):
        return argument.lstrip("*").partition("=")[0]

    now = {name(argument): (place, argument) for place, argument in enumerate(new)}
    broken = [argument for argument in new if "=" not in argument and name(argument) not in map(name, old)]
    for place, argument in enumerate(old):
        new_place, successor = now.get(name(argument), (None, ""))
        in_place = argument.startswith("*") or (new_place == place and not successor.startswith("*"))
        same_default = "=" not in argument or argument.lstrip("*") == successor.lstrip("*")
        if not (successor and in_place and same_default):
            broken.append(argument)
    return broken


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a", "b=1", "c=None", "d=2"], []),
        (["a", "b=2", "*c=None"], ["b=1"]),
        (["a", "*b=1", "*c=None"], ["b=1"]),
        (["a", "d=2", "b=1"], ["b=1", "*c=None"]),
        (["a", "b=1", "*c=None", "*d"], ["*d"]),
    ],
)
def test_a_change_of_signature_is_told_from_an_extension(new, broken):
    assert broken_calls(["a", "b=1", "*c=None"], new) == broken


@pytest.mark.parametrize(("path", "was"), released("python").items(), ids=list(released("python")))
def test_python_names_take_the_same_calls(path, was):
    found = interface.find(path)
    if "arguments" in was:
        assert not broken_calls(was["arguments"], interface.arguments(found))
    if "returns" in was:
        result = inspect.get_annotations(found, eval_str=True)["return"]
        assert set(was["returns"]) <= set(interface.members(result))
    for name, arguments in was.get("members", {}).items():
        members = interface.members(found)
        assert name in members
        assert arguments is None or not broken_calls(arguments, members[name]), name


def test_a_released_model_need_define_nothing_more():
    assert interface.find("calibra.ensemble.contract:Lake").__abstractmethods__ == {"bind"}
    assert interface.find("calibra.ensemble.contract:Model").__abstractmethods__ == {"load"}


def test_commands_keep_their_arguments_and_flags():
    now = interface.commands()
    for command, parameters in released("commands").items():
        old, new = ([parameter.rstrip("!") for parameter in each] for each in (parameters, now[command]))
        assert set(old) <= set(new), command
        assert old.count("ARGUMENT") <= new.count("ARGUMENT"), command
        required = [parameter for parameter in now[command] if parameter.endswith("!")]
        assert all(required.count(each) <= parameters.count(each) for each in required), command


def test_study_keys_keep_their_choices_and_none_has_become_required():
    was, now = released("keys"), interface.study_keys()
    assert not set(was) - set(now)
    # A key without listed choices takes free text, and its values are checked elsewhere.
    lost = {key: set(was[key]) - {"!", *now[key]} for key in was if set(now[key]) - {"!"}}
    assert not {key: choices for key, choices in lost.items() if choices}
    tables = {key.rpartition(".")[0] for key in was}
    required = [key for key in now if "!" in now[key] and key.rpartition(".")[0] in tables]
    assert not [key for key in required if "!" not in was.get(key, [])]


def test_examples_outputs_and_input_columns_keep_their_names_and_units():
    now = interface.catalogue()
    lost = {part: set(names) - set(now[part]) for part, names in released("catalogue").items()}
    assert not {part: names for part, names in lost.items() if names}


def test_the_manual_lists_every_pinned_name():
    page = (HERE.parents[1] / "docs/compatibility.md").read_text(encoding="utf-8")
    for module, _, name in (path.partition(":") for path in released("python")):
        [row] = [line for line in page.splitlines() if line.startswith(f"| `{module}` |")]
        assert f"`{name or module}`" in row
