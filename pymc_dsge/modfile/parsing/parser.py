"""From text to statements, Dynare's and MATLAB's, in the order in which they stand."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from pymc_dsge.matlab import Line
from pymc_dsge.matlab.folder import Folder
from pymc_dsge.matlab.tokens import Phrase, phrases
from pymc_dsge.modfile.grammars import parser_of
from pymc_dsge.modfile.parsing.commands import read_command
from pymc_dsge.modfile.parsing.splitting import Piece, blanked, split
from pymc_dsge.modfile.parsing.syntax import Statement, StatementBuilder
from pymc_dsge.modfile.parsing.syntax_errors import SyntaxChecker
from pymc_dsge.modfile.parsing.typos import check_keywords
from pymc_dsge.modfile.source import Source


@cache
def _parser() -> Lark:
    return parser_of(Path(__file__).with_name("grammar.lark"), StatementBuilder)


def parse(source: Source, folder: Folder) -> list[Statement | Phrase]:
    pieces = split(source)
    check_keywords(source, pieces, folder)
    by_start = {each.token.start_pos: each for each in _by_grammar(source, pieces)}
    program: list[Statement | Phrase] = []
    matlab: list[Piece] = []
    for piece in pieces:
        if piece.kind == "matlab":
            matlab.append(piece)
        elif piece.kind != "statement" or piece.start in by_start:
            program += _phrases(source, matlab)
            program.append(by_start.get(piece.start) or _outside_grammar(source, piece))
            matlab = []
    return program + list(_phrases(source, matlab))


def _outside_grammar(source: Source, piece: Piece) -> Statement:
    if piece.kind == "command":
        return read_command(source, piece)
    return Statement(piece.keyword, source.token(piece.keyword, piece.start), (), (piece.text,))


def _joined(source: Source, pieces: list[Piece], start: int) -> str:
    """The text from `start` to the end of these pieces, with all else blanked."""
    parts: list[str] = []
    for piece in pieces:
        parts += blanked(source.text[start : piece.start]), piece.text
        start = piece.start + len(piece.text)
    return "".join(parts)


def _phrases(source: Source, pieces: list[Piece]) -> Iterator[Phrase]:
    def line_at(line_ends: int) -> Line:
        place = source.places[source.line_at(pieces[0].start) - 1 + line_ends]
        return Line(place.file, place.line, place.text)

    if pieces:
        yield from phrases(_joined(source, pieces, pieces[0].start), line_at)


def _by_grammar(source: Source, pieces: list[Piece]) -> tuple[Statement, ...]:
    """Parse all "statement" pieces at once. The rest is blanked, so positions stay the file's."""
    checker = SyntaxChecker(source)
    text = _joined(source, [piece for piece in pieces if piece.kind == "statement"], 0)
    parser = _parser().parse_interactive(text)
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            checker.admit(token)
            parser.feed_token(token)
            checker.advance(token)
        return parser.feed_eof()
    except UnexpectedCharacters as error:
        raise checker.unexpected_character(error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise checker.unexpected_token(error.token, error.expected) from None
