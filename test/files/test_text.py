import pytest

from dob_framework.errors import InputError
from dob_framework.files.text import open_text

TEXT = "heading [°],name\n12.5,Tromsø\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, ending):
    path = tmp_path / "log.csv"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    with open_text(path) as file:
        assert file.read() == TEXT


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent.csv: No such file"):
        open_text(tmp_path / "absent.csv")
