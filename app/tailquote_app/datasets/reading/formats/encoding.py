"""Turns the bytes of a text file into UTF-8."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice

from tailquote.errors import InputError, Notice

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_FOREIGN_WORD = re.compile(rb"[^\s,;\"]{0,20}[\x80-\xff][^\r\n\t,;\"]{0,60}")
# Western text has few accents in a row, and no symbol inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[^\W\d][¹³¾¿¼½£¥¯±][^\W\d]|[^\W\d][¹³¾¼½]{2}")
_SAMPLE_BYTES = 1 << 16


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str
    warnings: tuple[Notice, ...] = ()


def decode(content: bytes, stated: str | None) -> Decoded:
    encoding = stated or _marked_encoding(content)
    if encoding is None:
        _refuse_binary(content)
        if content.isascii() or _is_utf8(content):
            return Decoded(content, "utf-8")
        return _from_code_page(content)
    try:
        utf8 = content.decode(encoding).lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(
            "unknown_encoding",
            f"`encoding` {encoding!r} is not known. Use one such as utf-8, utf-16 or windows-1252.",
            field="encoding",
        ) from None
    except UnicodeError:
        raise _not_in(encoding) from None
    _refuse_binary(utf8)
    return Decoded(utf8, encoding)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows in the zero half of each digit and delimiter.
    even, odd = content[0:4096:2], content[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * others.count(0) < len(others):
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        if error.reason == "unexpected end of data" and not content[: error.start].isascii():
            raise _not_in("utf-8") from None
        return False
    return True


def _from_code_page(content: bytes) -> Decoded:
    words = list(islice(_FOREIGN_WORD.finditer(content[: 16 * _SAMPLE_BYTES]), 500))
    sample = b"\n".join(word[0] for word in words)
    encoding = _WESTERN
    as_western = sample.decode(_WESTERN, errors="replace")
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        encoding = "utf-8"
    # A few accents are too little for detection, which would then pick a page at random.
    elif _NOT_WESTERN.search(as_western) or "\ufffd" in as_western:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else _WESTERN
    text = content.decode(encoding, errors="replace")
    name = encoding.replace("cp125", "windows-125")
    example = f", giving text such as {words[0][0].decode(encoding, 'replace')!r}" if words else ""
    guess = Notice(
        code="encoding_guessed",
        message=f"The file is not valid UTF-8 and was read as {name}{example}. If letters look "
        "wrong, set the option `encoding`.",
    )
    return Decoded(text.encode(), name, (guess,))


def _refuse_binary(content: bytes) -> None:
    head = content[:_SAMPLE_BYTES]
    if b"\0" in content or 100 * len(_CONTROL.findall(head)) > len(head):
        raise InputError(
            "unsupported_format",
            "The file is neither text nor a table in a known format. Send CSV, TSV, xlsx, xls, "
            "ods, Parquet, JSON or JSON Lines; if it is text, set the option `encoding`.",
        )


def _not_in(encoding: str) -> InputError:
    return InputError(
        "wrong_encoding",
        f"The file is not valid {encoding}. It is cut short, or in another encoding: send it "
        "again, or set the option `encoding`.",
        field="encoding",
    )
