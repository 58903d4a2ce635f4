from zakros import Library


def bib(number, suppressed):
    fields = f'<controlfield tag="001">{number}</controlfield>'
    fields += f'<datafield tag="245" ind1="0" ind2="0"><subfield code="a">Ledger {number}</subfield></datafield>'
    return f"<bib><suppress_from_publishing>{suppressed}</suppress_from_publishing><record>{fields}</record></bib>"


def test_a_record_that_alma_suppresses_is_not_published(tmp_path):
    library, file = Library.create(tmp_path / "library"), tmp_path / "bibs.xml"
    for flags, published in ((("false", "true", "false"), ["0", "2"]), (("true", "false", "false"), ["1", "2"])):
        file.write_text(f"<bibs>{''.join(bib(*pair) for pair in enumerate(flags))}</bibs>")
        library.load("books", [file])
        assert sorted(record.id for record in library.search("ledger").records) == published
