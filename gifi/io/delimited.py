"""CSV and its kin, as frames of raw text."""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from gifi.errors import FileError
from gifi.io import encodings
from gifi.io.header import find_header

_HEAD_BYTES, _HEAD_ROWS = 2**26, 200
# On a tie the earlier one wins: a file with decimal commas also splits evenly at them.
_DELIMITERS = "\t;|,"


class DelimitedFile:
    """The layout is found when the file is opened, and the rows are read in blocks."""

    def __init__(self, path: Path, encoding: str | None, delimiter: str | None, header_row: int | None) -> None:
        self.path = path
        with open(path, "rb") as raw:
            self.encoding, self.notes = encodings.detect(raw.read(_HEAD_BYTES), path.name, encoding)
        try:
            with self._open() as file:
                lines = list(
                    islice(file, _HEAD_ROWS + (header_row if isinstance(header_row, int) and header_row > 0 else 0))
                )
        except UnicodeError as error:
            raise encodings.undecodable(path.name, self.encoding, error) from error
        if lines and len(hint := lines[0].strip('\ufeff"\n')) == 5 and hint.lower().startswith("sep="):
            delimiter, lines[0] = delimiter or hint[4], "\n"
        delimiter = {"tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter)
        if delimiter is not None and (len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0'):
            raise FileError(f"The delimiter must be one character, such as ';', or 'tab'; got {delimiter!r}.")
        self.delimiter = delimiter or max(_DELIMITERS, key=lambda mark: _evenness(self._rows(lines, mark)[0])[0])
        rows, ends = self._rows(lines, self.delimiter)
        self.header = find_header(rows, _evenness(rows)[1], path.name, header_row)
        self.notes += self.header.notes
        self._skipped = [0, *ends][min(self.header.start, len(ends))]

    def _open(self) -> TextIO:
        return open(self.path, encoding=self.encoding)  # Any line end becomes "\n".

    def _rows(self, lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
        """The rows, and the line on which each ends."""
        reader = csv.reader(lines, delimiter=delimiter)
        try:
            found = [(row, reader.line_num) for row in reader]
        except csv.Error as error:
            raise FileError(
                f"Line {reader.line_num} of {self.path.name} cannot be read ({error}). Is a quote left open?"
            ) from None
        return [row for row, _ in found], [end for _, end in found]

    def blocks(self, wanted: list[int], characters: int) -> Iterator[pd.DataFrame]:
        """The columns at these positions, as categoricals of their text."""
        try:
            with self._open() as file:
                line = len(list(islice(file, self._skipped)))
                while text := file.read(characters):
                    pieces, quotes = [text, file.readline()], text.count('"')
                    while (quotes := quotes + pieces[-1].count('"')) % 2 and pieces[-1]:
                        pieces.append(file.readline())
                    text = "".join(pieces).rstrip("\x1a")
                    if text.strip():
                        yield self._parse(text, wanted, line)
                    line += text.count("\n")
        except UnicodeError as error:
            raise encodings.undecodable(self.path.name, self.encoding, error) from error

    def _parse(self, text: str, wanted: list[int], line: int) -> pd.DataFrame:
        keys, uneven = [str(at) for at in range(len(self.header.names))], []

        def on_uneven(row: Any) -> str:
            if row.text.strip(f' \t"{self.delimiter}'):
                uneven.append(row)
            return "error" if uneven else "skip"

        kinds = dict.fromkeys(keys, pa.dictionary(pa.int32(), pa.string()))
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(text.encode()),
                arrow_csv.ReadOptions(
                    column_names=keys, block_size=min(4 * len(text) + 16, 2**31 - 1), use_threads=False
                ),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=True, invalid_row_handler=on_uneven
                ),
                arrow_csv.ConvertOptions(column_types=kinds, include_columns=[keys[at] for at in wanted]),
            )
        except pa.ArrowInvalid as error:
            if not uneven:
                raise FileError(f"{self.path.name} cannot be read as delimited text: {error}") from error
            row, at = uneven[0], max(f"\n{text}\n".find(f"\n{uneven[0].text}\n"), 0)
            raise FileError(
                f"Line {line + text.count(chr(10), 0, at) + 1} of {self.path.name} has "
                f"{row.actual_columns} field(s) where "
                f"the others have {len(keys)}: {row.text[:60]!r}. Mend or delete it, or check --delimiter."
            ) from None
        return table.to_pandas()


def _evenness(rows: list[list[str]]) -> tuple[float, int]:
    """How well rows split this way agree on two fields or more, and the commonest number of fields."""
    widths = Counter(len(row) for row in rows if any(cell.strip() for cell in row))
    if not widths:
        return 0.0, 0
    width = max(widths, key=lambda size: (widths[size], size))
    return (widths[width] / widths.total() if width > 1 else 0.0), width
