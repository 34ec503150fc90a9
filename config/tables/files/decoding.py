"""Decoding a text file, and detecting its encoding if it is not Unicode."""

import codecs
import re
from itertools import islice, pairwise

from ..cells.cell import Fault, plain_text, quoted

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows, DOS and the old Mac write for Latin script, the likeliest first.
_LATIN = ("cp1252", "cp1250", "cp850", "mac_roman")
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
_ASIAN = ["cp874", "cp932", "gb18030", "cp949", "cp950"]
_USUAL_SIGNS = "€£¥°º§–—…×·²³\xa0‘’“”„«»´"
_RARE_LETTERS = "ƒÿŸýÝþÞðÐµªˆˇ"
_FOREIGN_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z]*(?:[^\x00-\x7f][A-Za-z]*)+")
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_STRAY = re.compile(r"[\udc80-\udcff]")
_ACCENT_IN_WORD = re.compile(r"[A-Za-z][À-ž]|[À-ž][a-z]")
_SAMPLE_BYTES = 50_000  # enough to detect an encoding, and quick on a large file
_WORD_LENGTH = 40  # how far to look around an undecodable byte for an example word
_SAVE_AS_UTF8 = "Save the file as UTF-8"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a warning if its encoding had to be guessed."""
    warning = None
    name = _utf16_or_32(content) or ("utf-8" if _is_utf8(content) else encoding)
    if name is None:
        text, warning = _guess(content)
    else:
        try:
            text = content.decode(name)
        except (ValueError, LookupError):
            raise Fault(f"The file is not valid {name} text", _SAVE_AS_UTF8) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # old programs pad the end
    if len(_BINARY.findall(text, 0, _SAMPLE_BYTES)) > min(len(text), _SAMPLE_BYTES) / 100:
        raise Fault("This is not a text file", "Save it as CSV or as an Excel workbook")
    text = text.replace("\x00", " ")
    if text.lstrip().startswith("```"):  # pasted with a Markdown code fence
        text = re.sub(r"(?m)^```\w*", "", text)
    return plain_text(text), warning


def is_plain_latin(content: bytes, text: str) -> bool:
    """Whether both of Windows' Latin code pages decode the content to the letters of `text`."""
    western, central = (content.decode(name, "replace") for name in _LATIN[:2])
    return western == central and set(text) <= set(western) | {" "}


def _utf16_or_32(content: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 is recognised by the zero byte beside every ASCII character.
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _guess(content: bytes) -> tuple[str, str]:
    text = content.decode(errors="surrogateescape")
    start = max(0, next(_STRAY.finditer(text)).start() - _WORD_LENGTH)
    sample = text[start : start + _SAMPLE_BYTES]
    strays = len(_STRAY.findall(sample))
    has_utf8 = not content.decode(errors="ignore").isascii()  # far quicker than the search
    if has_utf8 and (_ACCENT_IN_WORD.search(text) or sum(c > "\x7f" for c in sample) > 4 * strays):
        # Another program has added its own bytes to a UTF-8 file.
        name = "UTF-8 mixed with cp1252"
        text = _STRAY.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        lines = content.splitlines(keepends=True)
        foreign = islice((line[:_SAMPLE_BYTES] for line in lines if not line.isascii()), 500)
        name = _code_page(b"".join(foreign))
        text = content.decode(name, "replace")
    example = _FOREIGN_WORD.search(text, start, start + 3 * _WORD_LENGTH)
    return text, (
        f"The file is not Unicode, and was read as {name}, which gives "
        f"{quoted(example and example[0])}. If that is wrong, save it as UTF-8, or set the table's "
        "`encoding`"
    )


def _code_page(sample: bytes) -> str:
    """The likeliest code page.

    Statistical detection needs more text than a few names. So the Latin page that gives the
    fewest implausible words is tried first, and accepted if they are under 30 %.
    """
    words = {name: _FOREIGN_WORD.findall(sample.decode(name, "replace")) for name in _LATIN}
    bad_share = {
        name: sum(map(_is_implausible, words[name])) / max(len(words[name]), 1) for name in _LATIN
    }
    latin = min(_LATIN, key=bad_share.__getitem__)
    if bad_share[latin] < 0.3:
        return latin
    from charset_normalizer import from_bytes

    # Small Cyrillic and Greek letters, and Hebrew, lie from 0xE0 up, where Asian text is sparse.
    high = [byte for byte in sample if byte > 0x7F]
    is_alphabet = sum(byte >= 0xE0 for byte in high) > 0.65 * len(high)
    best = from_bytes(sample, cp_isolation=_ALPHABETS + _ASIAN * (not is_alphabet)).best()
    return best.encoding if best else latin


def _is_implausible(word: str) -> bool:
    foreign = [character for character in word if not character.isascii()]
    inside = [character for character in word[1:-1] if not character.isascii()]
    return (
        any(c in _RARE_LETTERS or not (c.isalpha() or c in _USUAL_SIGNS) for c in foreign)
        or any(not c.isalpha() and c not in "’´–—\xa0" for c in inside)
        or any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
        or (len(foreign) == len(word) > 2)
    )
