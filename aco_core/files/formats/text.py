"""From a path or an upload to bytes, and from bytes to text."""

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from aco_core.model.errors import InputError, shown

FileName = str | PathLike[str]
LARGEST_FILE = 100_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950, 850, 852, 866)]
_SAMPLE_BYTES = 200_000  # how much of a file is searched for names


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @staticmethod
    def at(path: FileName) -> "File":
        try:
            with Path(path).open("rb") as file:
                return File(str(path), file.read(LARGEST_FILE + 1))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    def __post_init__(self) -> None:
        if len(self.content) > LARGEST_FILE:
            raise InputError(f"{self.name}: is larger than the limit of {LARGEST_FILE // 1_000_000} MB")

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def encoding(self, names: Collection[str] = ()) -> str:
        """Guess the encoding: by the byte-order mark, else UTF-8, else the code page that shows most of these names."""
        head = self.content[:_SAMPLE_BYTES]
        if marked := next((name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None):
            return marked
        if head.count(0) > len(head) / 8:
            return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        try:
            self.content.decode()
        except UnicodeDecodeError:
            non_ascii = [name.casefold() for name in names if not name.isascii()][:1000]
            texts = {page: head.decode(page, "replace").casefold() for page in (*_CODE_PAGES, "mac-roman")}
            return max(texts, key=lambda page: sum(name in texts[page] for name in non_ascii))
        return "utf-8"

    def text(self, encoding: str, advice: str = "save it as UTF-8") -> str:
        if self.is_workbook:
            raise InputError(f"{self.name}: is a workbook, but must be a text file")
        try:
            text = self.content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except LookupError:
            raise InputError(f"--encoding: {shown(encoding)} is no encoding; try utf-8 or cp1250") from None
        except UnicodeError as error:
            line = self.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{self.name}, line {line}: is not {encoding.upper()} text; {advice}") from None
        if "\0" in text:
            raise InputError(f"{self.name}: is neither text nor a workbook")
        if not text.strip():
            raise InputError(f"{self.name}: is empty")
        return text


def read_text(file: File) -> str:
    """Decode a file with no names to guess its code page by.

    Western European text has its accents one at a time. Three in a row mean another code page, which is refused.
    """
    encoding = file.encoding()
    is_foreign = encoding == _CODE_PAGES[0] and re.search(rb"[\x80-\xff]{3}", file.content)
    return file.text("utf-8" if is_foreign else encoding)
