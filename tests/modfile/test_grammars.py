import pytest

from pymc_dsge.modfile.grammars import parser_of


@pytest.fixture
def grammar(tmp_path):
    (path := tmp_path / "grammar.lark").write_text('start: "a"+ -> some')
    return path


def test_tables_are_kept_mended_and_never_stale(grammar):
    folder = grammar.with_name("__pycache__")
    assert parser_of(grammar).parse("aa").data == "some"
    (tables,) = folder.iterdir()
    kept = tables.stat().st_mtime_ns
    assert parser_of(grammar).parse("aa").data == "some"
    assert [x.stat().st_mtime_ns for x in folder.iterdir()] == [kept]
    tables.write_bytes(tables.read_bytes()[:100])
    assert parser_of(grammar).parse("aa").data == "some"
    grammar.write_text('start: "a"+ -> many')
    assert parser_of(grammar).parse("aa").data == "many"


def test_a_folder_that_cannot_be_written(grammar, capfd):
    grammar.with_name("__pycache__").touch()
    assert parser_of(grammar).parse("a").data == "some"
    assert capfd.readouterr() == ("", "")
