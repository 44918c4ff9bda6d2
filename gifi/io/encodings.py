"""Find the text encoding of a file."""

import codecs

from gifi.errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)), "gb18030"]


def detect(head: bytes, name: str, declared: str | None = None) -> tuple[str, list[str]]:
    """The encoding of a file that begins with ``head``, and a note if it had to be guessed."""
    if declared is not None:
        try:
            "".encode(declared)
        except (LookupError, ValueError):
            raise FileError(f"There is no encoding {declared!r}. Try utf-8, utf-16 or cp1252.") from None
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, []
    if declared is not None:
        return declared, []
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 8 and min(even, odd) < max(even, odd) / 4:
        return ("utf-16-le" if odd > even else "utf-16-be"), []
    if b"\0" in head[:2000]:
        raise FileError(f"{name} is not a text file. gifi reads CSV, TSV, .sav, .zsav, .dta, .xlsx and Parquet.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        guess = _code_page(b"\n".join(line for line in head.splitlines() if not line.isascii())[:100_000], name)
        return guess, [
            f"{name} is not UTF-8, and was read as {guess}. If letters look wrong, set the encoding (--encoding)."
        ]
    return "utf-8", []


def _code_page(lines: bytes, name: str) -> str:
    from charset_normalizer import from_bytes

    # Western text has an accent here and there. A few such letters say too little for a detector to go by.
    foreign = [byte > 127 for byte in lines]
    if sum(all(foreign[at : at + 3]) for at in range(len(foreign) - 2)) < 0.1 * sum(foreign):
        matches = [match for match in from_bytes(lines, cp_isolation=["cp1252", "cp1250"]) if match.chaos < 0.1]
        western = [match for match in matches if "cp1252" in match.could_be_from_charset]
        if (western or not matches) and not set(lines) & {0x81, 0x8D, 0x8F, 0x90, 0x9D}:
            return "cp1252"
    best = from_bytes(lines, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise FileError(f"The encoding of {name} is unclear. Name it (--encoding), or save the file as UTF-8.")
    return str(best.encoding)


def undecodable(name: str, encoding: str, error: UnicodeError) -> FileError:
    return FileError(
        f"{name} is not valid {encoding} ({getattr(error, 'reason', error)}). Name its encoding (--encoding)."
    )
