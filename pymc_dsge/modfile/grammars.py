"""Parsers whose tables are kept beside Python's own compiled files: they are slow to build."""

import hashlib
import io
import sys
from contextlib import suppress
from pathlib import Path

import lark

from pymc_dsge.common.atomic import write_file


def parser_of(grammar: Path, builder: type[lark.Transformer] | None = None) -> lark.Lark:
    """If the folder cannot be written, the tables are built each time."""
    text = grammar.read_text(encoding="utf-8")
    digest = hashlib.sha256(f"{text} {builder} {lark.__version__}".encode()).hexdigest()[:12]
    tables = grammar.parent / "__pycache__" / f"{digest}.{sys.implementation.cache_tag}.tables"
    with suppress(Exception), tables.open("rb") as file:  # a damaged pickle may raise anything
        return lark.Lark.load(file)
    parser = lark.Lark(text, parser="lalr", lexer="basic", transformer=builder and builder())
    parser.save(content := io.BytesIO())
    with suppress(OSError):
        write_file(tables, content.getvalue())
    return parser
