"""From the bytes of a program to its text, in whatever encoding it was saved."""

import codecs

# The mark of little-endian UTF-32 begins with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if the content starts with the mark of one."""
    return next((name for marks, name in _BYTE_ORDER_MARKS if content.startswith(marks)), None)


def decode(content: bytes) -> str:
    """Never fails: code is ASCII, so a wrong guess can only garble comments and labels."""
    if marked := marked_encoding(content):
        return content.decode(marked, errors="replace")
    content = content.removeprefix(codecs.BOM_UTF8)
    text = content.decode("utf-8", errors="replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 4 * strays:
        return text  # UTF-8, but for a byte or two pasted from elsewhere
    for encoding in ("utf-8", "gb18030", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "gb18030" or _is_chinese(text):
            return text
    return content.decode("latin-1")


def _is_chinese(text: str) -> bool:
    """An accented letter and its neighbour often decode as GB18030, but to a rare character."""
    beyond_ascii = "".join(character for character in text if not character.isascii())
    common = len(beyond_ascii.encode("gb2312", errors="ignore")) // 2
    return common >= 0.7 * len(beyond_ascii)
