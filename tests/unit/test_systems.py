"""Names and quoting that differ between systems."""

import pytest

from tasks.config.disk import is_reserved, patiently
from tasks.config.home import Home
from tasks.config.shell import shell_line
from tasks.store.raw import kept_name, left_over, pack, put_pending


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\solar\home", r"C:\solar\home"),
        (r"C:\Users\O'Neil\my home", '"C:\\Users\\O\'Neil\\my home"'),
        ("C:\\my home\\", r'"C:\my home\\"'),
        ("Tripoli,Lebanon", '"Tripoli,Lebanon"'),
        ("ghi=G(h)", '"ghi=G(h)"'),
        ("a&b", '"a&b"'),
        ('5" pipe', r'"5\" pipe"'),
        ("", '""'),
    ],
)
def test_quoting_on_windows(monkeypatch, word, quoted):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        line = shell_line(["solarcore", word])
    assert line == f"solarcore {quoted}"


def test_reserved_names():
    assert all(map(is_reserved, ["con", "NUL.csv", "com1", "lpt9.tar.gz", "a:b", "a*", "end.", "end "]))
    assert not any(map(is_reserved, ["concepcion-cl", "con-vn", "com10", "null", "a.con", "my file.csv"]))


def test_raw_folders_keep_their_names_unless_windows_cannot_hold_them():
    assert kept_name("cairo-eg", "nasa-power", "0" * 64) == "cairo-eg/nasa-power/0000000000000000.gz"
    names = {kept_name(site, "aux", "0" * 64) for site in ("con", "x" * 79 + "a", "x" * 79 + "b")}
    assert len(names) == 3
    assert not any(is_reserved(part) or len(part) > 48 for name in names for part in name.split("/"))


def test_a_file_that_is_held_for_a_moment_is_waited_for():
    refusals = [PermissionError()] * 3

    def move():
        if refusals:
            raise refusals.pop()
        return "moved"

    assert patiently(move) == "moved"


def test_a_pending_reply_that_is_held_open_is_written_where_it_lies(tmp_path, monkeypatch):
    def refused(*_):
        raise PermissionError

    home = Home(tmp_path)
    put_pending(home, "key", pack(b"old"))
    monkeypatch.setattr("pathlib.Path.replace", refused)
    put_pending(home, "key", pack(b"new"))
    assert left_over(home, "key") == b"new"
