import bz2
import gzip
import lzma
import os

import pytest

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats import read_json, read_problem, write_text
from tests.formats.reading import read

CNF = b"p cnf 2 1\n1 2 0\n"


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b" \n", "is empty"),
        (b"# nothing\n", "holds no problem"),
        (bytes(range(256)), "binary data"),
        (b"\xff\xfep\0 ", "damaged UTF-16"),
        (b"PK\x03\x04", "zip archive"),
        (gzip.compress(CNF)[:-5], "corrupt or truncated"),
        (gzip.compress(CNF)[:-8] + bytes(8), "corrupt or truncated"),
        (lzma.compress(CNF)[:-5], "corrupt or truncated"),
        (bz2.compress(CNF)[:-5], "corrupt or truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refuses_what_is_not_text(content, error):
    with pytest.raises(InputError, match=f"problem: .*{error}"):
        read(content)


@pytest.mark.parametrize(
    ("name", "error"), [("absent", "no such file"), ("", "it is a folder"), ("a\0\n", "null")]
)
def test_refuses_what_is_not_a_file(tmp_path, name, error):
    with pytest.raises(InputError, match=f"^.*cannot read it: .*{error}"):
        read_problem(tmp_path / name)


def test_respects_permissions(tmp_path):
    path = tmp_path / "a.cnf"
    path.touch(mode=0)
    if os.access(path, os.R_OK):
        pytest.skip("permissions do not bind this user")
    with pytest.raises(InputError, match="permission denied"):
        read_problem(path)
    with pytest.raises(InputError, match="permission denied"):
        write_text(path, "new")


def test_json_keeps_what_strings_hold(tmp_path):
    path = tmp_path / "a.json.xz"
    write_text(path, r'{"a": "\"[,] // # /* é", "b": [1, 2.5,], } // c')
    assert lzma.decompress(path.read_bytes())
    assert read_json(path) == {"a": '"[,] // # /* é', "b": [1, 2.5]}


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('/*\n*/ {"a":\n oops}', "json:3: not valid JSON"),
        ('{"a":\n[1, 2', "json:2: .*truncated"),
        ('{"a": 1, "a": 2}', "'a' twice"),
        ("", "is empty"),
    ],
)
def test_json_errors(tmp_path, text, error):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=error):
        read_json(tmp_path / "a.json")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def fill_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.txt"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fill_disk)
    with pytest.raises(InputError, match="txt: cannot write it: no space left"):
        write_text(path, "new")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_writing_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "a.txt", tmp_path / "link"
    path.touch(mode=0o600)
    link.symlink_to(path)
    write_text(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "error"), [("no/a", "folder does not exist"), ("", "is a folder")]
)
def test_refuses_to_write(tmp_path, name, error):
    with pytest.raises(InputError, match=error):
        write_text(tmp_path / name, "text")
