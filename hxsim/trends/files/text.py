"""A text file's lines, whatever its encoding, without a terminal's colour codes."""

import codecs
import io
import re
from itertools import islice

import charset_normalizer

from hxsim.inputs.errors import InputError
from hxsim.trends.limits import MAX_ROWS, TITLE_ROWS, check_rows

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NON_LATIN = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_GUESSED = ["cp1252", "cp1250", *_NON_LATIN]
_NEVER_GUESSED = [
    *("utf-8", "cp1254", "cp1257", "cp874", "cp850", "cp852", "cp866"),
    *("iso8859-2", "koi8-r", "mac-roman", "euc-jp"),
]
# What Central European letters turn into when they are read as Western ones.
_NOT_WESTERN = re.compile(r"[a-ln-z][³¹¿¾][a-z]|œ(?![ui])|[a-z]Ÿ|[a-z]ì[a-z]")
# A terminal's escape sequences: as sent, as editors spell them out, and without their first byte.
_ESCAPES = re.compile(
    r"(?:[\x1b␛←]|\^\[|\\(?:x1b|033|e|u001b))(?:\[[\d;?]{0,40}[A-Za-z]|\(B|\][^\a\n]{0,200}\a)"
    r"|\[(?:0|[01];\d\d|[39]\d)m(?![\]/]|in|[sA]\b)"
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_lines(data: bytes) -> list[str]:
    """Those that are not blank."""
    text = _decode(data).rstrip("\0")
    if _ESCAPES.search(text[:20_000] + text[-20_000:]):
        text = _ESCAPES.sub("", text)
    middle = text[len(text) // 2 :][:4000]  # a serial log may well start with garbage
    if len(_CONTROL.findall(middle)) > max(len(middle) / 25, 4):
        reason = "This is not a text or xlsx, xls or ods file. Export the trend as CSV."
        raise InputError("file", reason)
    stripped = (line.strip(" \n\x1a") for line in io.StringIO(text.replace("\0", ""), newline=None))
    lines = list(islice(filter(None, stripped), MAX_ROWS + TITLE_ROWS + 1))
    check_rows(len(lines), spare=TITLE_ROWS)
    if not lines:
        raise InputError("file", "The file is empty.")
    return lines


def _decode(data: bytes) -> str:
    head = data[:4000]
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for encoding, zeros, others in (("le", head[1::2], head[::2]), ("be", head[::2], head[1::2])):
        if zeros.count(0) - others.count(0) > len(head) / 4:
            return data.decode(f"utf-16-{encoding}", "replace")
    text = data.decode("utf-8-sig", "replace")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 2 * text.count("\ufffd") <= non_ascii:  # UTF-8, but for a stray byte or so
        return text
    return data.decode(_code_page(head), "replace")


def _code_page(head: bytes) -> str:
    """A guess, on which only names depend. Latin scripts have no runs of non-ASCII letters."""
    runs = b" ".join(line for line in head.splitlines() if re.search(rb"[\x80-\xff]{4}", line))
    if runs and (match := charset_normalizer.from_bytes(runs, cp_isolation=_NON_LATIN).best()):
        return match.encoding
    return "cp1250" if _NOT_WESTERN.search(head.decode("cp1252", "replace")) else "cp1252"


def misreadings(name: str) -> set[str]:
    """What a name in a file can have turned into, if its code page was guessed wrongly."""
    spellings = set()
    for written in _GUESSED + _NEVER_GUESSED:
        try:
            data = name.encode(written)
        except UnicodeError:
            continue
        spellings |= {data.decode(guessed, "replace") for guessed in _GUESSED}
    return spellings


def with_plain_spaces(lines: list[str]) -> list[str]:
    """A log that was copied from a web page has no-break spaces."""
    return [line.replace("\u00a0", " ") for line in lines]


def sample(lines: list[str]) -> list[str]:
    """Runs of lines from all over a file, as single lines could fall in step with its pattern."""
    stride = max(len(lines) // 10, 12)
    runs = (lines[max(end - 12, 0) : end] for end in range(len(lines), 0, -stride))
    return [line[:4000] for run in runs for line in run]
