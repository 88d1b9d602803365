"""From text to statements."""

import re
from functools import cache
from pathlib import Path

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from pymc_dsge.modfile.progress import Progress
from pymc_dsge.modfile.source import Source
from pymc_dsge.modfile.syntax import Statement, StatementBuilder
from pymc_dsge.modfile.unsupported import MACROS

_MACRO_DIRECTIVE = re.compile(r"^[ \t]*@#", re.MULTILINE)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", transformer=StatementBuilder())


def parse(source: Source) -> tuple[Statement, ...]:
    # Dynare obeys a directive even inside /* */, so look before comments are dropped.
    if directive := _MACRO_DIRECTIVE.search(source.text):
        raise source.place_at(directive.start()).error(MACROS)
    progress = Progress(source)
    parser = _parser().parse_interactive(source.text)
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            progress.admit(token)
            parser.feed_token(token)
            progress.advance(token)
        return parser.feed_eof()
    except UnexpectedCharacters as error:
        raise progress.unexpected_character(error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise progress.unexpected_token(error.token, error.expected) from None
