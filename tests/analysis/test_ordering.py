from zakros.analysis.ordering import filing_key, starting_key


def test_romanised_ayn_hamza_and_soft_signs_do_not_file():
    names = ["Abāẓah, ʻAzīz", "Abāẓah, Fikrī", "ʻAbbās", "ʼAlī", "Gorʹkiĭ", "Gorky", "Ḥasan", "Ibrāhīm"]
    assert sorted(names, key=lambda name: filing_key(name, 0, "en")) == names
    assert filing_key("Abāẓah", 0, "en") < starting_key("ʻAbb", "en") < filing_key("Abbās", 0, "en")
