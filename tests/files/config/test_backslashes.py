import sys

import pytest

import icframe

TABLE = "firm,a\nA,1\nB,2\n"
CURE = "Write / in place of each backslash, or put the path in single quotes"
SETTINGS = {
    "file = {}": "data.file",
    'file = "t.csv"\njoin = [{}]': "data.join",
    'file = "t.csv"\n[[data.join]]\nfile = {}': "data.join",
}


@pytest.fixture
def refusal(write):
    """The message for a study whose `[data]` table ends with these lines."""

    def load(lines):
        write("t.csv", TABLE)
        with pytest.raises(icframe.IcframeError) as caught:
            icframe.load_study(write("s.toml", f'[data]\nentity = "firm"\n{lines}'))
        return str(caught.value)

    return load


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", ["banks", "firms", "new", "ratios", "table", "u0000", "u001b"])
def test_a_path_that_an_escape_spoils_is_shown_as_it_was_typed(refusal, setting, name):
    typed = f'"data\\{name}.csv"'
    message = refusal(setting.format(typed))
    assert f"{SETTINGS[setting]}: the path {typed} names no file" in message
    assert CURE in message


@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
@pytest.mark.parametrize("typed", [r'"C:\Users\Ann\t.csv"', r'"data\sales.csv"', r'"data\"'])
def test_invalid_toml_is_put_down_to_the_backslash(refusal, typed, end):
    message = refusal(f"file = {typed}{end}")
    assert "not valid TOML" in message
    assert CURE in message


@pytest.mark.parametrize(
    "lines",
    ['file = "a\\\\t.csv"\nperiod = year', "file = 'a\\t.csv' b", 'file = "t.csv" b # "a\\b"'],
)
def test_other_invalid_toml_is_not(refusal, lines):
    message = refusal(lines)
    assert "not valid TOML" in message
    assert "backslash" not in message


def test_single_quotes_work_on_windows_and_elsewhere_a_slash_is_advised(refusal, write):
    write("data/firms.csv", TABLE)
    line = r"file = 'data\firms.csv'"
    if sys.platform == "win32":
        assert (
            len(icframe.load_study(write("s.toml", f'[data]\nentity = "firm"\n{line}')).data) == 2
        )
    else:
        assert "Write / in its place" in refusal(line)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids a tab in a file's name")
def test_a_file_that_really_has_such_a_name_is_read(write):
    write("a\tb.csv", TABLE)
    study = write("s.toml", '[data]\nentity = "firm"\nfile = "a\\tb.csv"')
    assert len(icframe.load_study(study).data) == 2
