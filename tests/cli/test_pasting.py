import shlex

import pytest

from calibra.presentation.commands import command_line


@pytest.mark.parametrize(
    ("path", "quoted"),
    [
        (r"lake\study.toml", r"lake\study.toml"),
        (r"C:\My lakes\Vansjø & co\study.toml", r'"C:\My lakes\Vansjø & co\study.toml"'),
        (r"Anna's;lake\study.toml", r""" "Anna's;lake\study.toml" """.strip()),
        ("my lake\\", '"my lake\\\\"'),
    ],
)
def test_one_line_suits_both_shells_of_windows(path, quoted):
    assert command_line(["calibra", "run", path], "win32") == f"calibra run {quoted}"
    assert shlex.split(command_line(["calibra", "run", path], "linux"))[2] == path


def test_what_a_shell_would_expand_gets_a_line_for_each():
    lines = command_line(["calibra", "run", "$a %b%'s"], "win32").splitlines()[1:]
    assert lines == [
        """  in cmd.exe:    calibra run "$a "^%"b"^%"'s\"""",
        """  in PowerShell: calibra run '$a %b%''s'""",
    ]
