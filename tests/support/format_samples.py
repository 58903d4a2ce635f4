"""Invented records in the formats of other systems. Tests read them, and fuzzing starts from them."""

import re

ALEPH = """\
000000007 FMT   L BK
000000007 LDR   L -----nam^a22^^^^^^a^4500
000000007 008   L 990101s1999^^^^gr^^^^^^^^^^^^000^0^eng^^
000000007 1001  L $$aPetraki, Eleni,$$d1950-
000000007 24510 L $$aOld maps of Crete :$$bfor US$5
000000007 520   L $$aCharts of the
000000007 520   L $$9^^$$aisland.
000000007 650 0 L $$aMaps$$zKrētē
000000008 FMT   L BK
000000008 LDR   L 00000nam^a22^^^^^^a^4500
000000008 001   L b8
000000008 24500 L $$aOlives
"""
ALEPH_DELETED = "000000007 FMT   L BK\n000000007 LDR   L 00000nam^a22^^^^^^a^4500\n000000007 DEL   L $$aY\n"

PICA = """\
002@ $0Aau
003@ $0123456789
004A $0978-0-306-40615-7$fGewebe
010@ $ager
011@ $a1999
017G $uhttp://example.org/toc.pdf$3Inhaltsverzeichnis
021A $aDie @Karten Kretas$dfür 5 $$$hEleni Petraki
028A $dEleni$aPetraki$4aut
028C $9100000002Xu, Anna *1950-* ; ID: gnd/1$BÜbersetzerIn
029F $aKartenverein$bSektion Süd$4isb
033A $pBerlin$nInselverlag
036E/00 $aInseln$l3
044K/00 $aKreta
209A/01 $aK 12$x00

002@ $0Asu
003@ $0987654321
021A $aOliven
031A $d4$e2$h10-19
039B $tLandbau
"""


def _pica_fields():
    for record in PICA.replace("$$", "\0").split("\n\n"):
        yield [line.replace("$", "\x1f").replace("\0", "$") for line in record.splitlines()]


def _pica_xml(record, field, subfield):
    def written(line):
        tag, *parts = line.split("\x1f")
        return field.format(tag[:4], "".join(subfield.format(part[0], part[1:]) for part in parts))

    return f"<collection>{''.join(record.format(''.join(map(written, one))) for one in _pica_fields())}</collection>"


PICA_FORMS = {
    "plain": PICA,
    "plain without empty lines": PICA.replace("\n\n", "\n"),
    "plain with empty lines": PICA.replace("\n", "\n\n"),
    "download": "".join(
        "SET: S1 [2] TTL: 1\r\n\r\nEingabe: 0001\r\n" + "\r\n".join(one).replace("\x1f", "ƒ") + "\r\n\r\n"
        for one in _pica_fields()
    ),
    "normalised": "".join("\x1e".join(one) + "\x1e\n" for one in _pica_fields()),
    "binary": "".join("\x1e".join(one) + "\x1e\x1d" for one in _pica_fields()),
    "import": "".join("\x1d\n" + "".join(f"\x1e{line}\n" for line in one) for one in _pica_fields()),
    "xml": _pica_xml(
        '<record xmlns="info:srw/schema/5/picaXML-v1.0">{}</record>',
        '<datafield tag="{}">{}</datafield>',
        '<subfield code="{}">{}</subfield>',
    ),
    "ppxml": _pica_xml("<record><global>{}</global></record>", '<tag id="{}">{}</tag>', '<subf id="{}">{}</subf>'),
}

ENDNOTE = """\
<?xml version="1.0" encoding="UTF-8"?><xml><records>
<record><rec-number>4</rec-number><ref-type name="Book">6</ref-type>
<contributors><authors><author><style face="normal">Petraki, Eleni</style></author>
<author>Map Society,</author></authors>
<subsidiary-authors><author>Müller, Anna</author></subsidiary-authors></contributors>
<titles><title><style>Old maps of </style><style face="italic">Crete</style></title>
<secondary-title>Islands</secondary-title></titles>
<dates><year>1999</year><pub-dates><date>Mar 5</date></pub-dates></dates><isbn>0306406152&#xD;0012-9658 (Print)</isbn>
<electronic-resource-num>https://doi.org/10.1000/m1</electronic-resource-num><research-notes>Dull</research-notes>
<urls><related-urls><url>http://example.org/m1</url></related-urls>
<pdf-urls><url>internal-pdf://1/m1.pdf</url></pdf-urls></urls>
</record>
<record><rec-number>5</rec-number><ref-type>17</ref-type><titles><title>Olives</title></titles>
<periodical><full-title>Farming</full-title></periodical><pages>10-19</pages><number>2</number></record>
</records></xml>
"""

ONIX = """\
<?xml version="1.0" encoding="UTF-8"?>
<ONIXMessage release="3.0" xmlns="http://ns.editeur.org/onix/3.0/reference">
<Header><DefaultLanguageOfText>eng</DefaultLanguageOfText></Header>
<Product><RecordReference>org.example.1</RecordReference><NotificationType>03</NotificationType>
<ProductIdentifier><ProductIDType>03</ProductIDType><IDValue>9780306406157</IDValue></ProductIdentifier>
<DescriptiveDetail><ProductForm>BC</ProductForm>
<Collection><TitleDetail><TitleType>01</TitleType><TitleElement><TitleElementLevel>02</TitleElementLevel>
<PartNumber>3</PartNumber><TitleText>Islands</TitleText></TitleElement></TitleDetail></Collection>
<TitleDetail><TitleType>01</TitleType><TitleElement><TitleElementLevel>01</TitleElementLevel>
<TitlePrefix>The</TitlePrefix><TitleWithoutPrefix>Maps of Crete</TitleWithoutPrefix><Subtitle>A Guide</Subtitle>
</TitleElement></TitleDetail>
<Contributor><SequenceNumber>10</SequenceNumber><ContributorRole>A01</ContributorRole>
<PersonName>John Smith</PersonName>
</Contributor><Contributor><SequenceNumber>2</SequenceNumber><ContributorRole>A01</ContributorRole>
<NamesBeforeKey>Eleni</NamesBeforeKey><KeyNames>Petraki</KeyNames></Contributor>
<Contributor><ContributorRole>B06</ContributorRole><PersonNameInverted>Müller, Anna</PersonNameInverted></Contributor>
<Contributor><ContributorRole>A01</ContributorRole><CorporateName>Map Society</CorporateName></Contributor>
<Extent><ExtentType>00</ExtentType><ExtentValue>245</ExtentValue><ExtentUnit>03</ExtentUnit></Extent>
<Subject><SubjectSchemeIdentifier>20</SubjectSchemeIdentifier><SubjectHeadingText>maps; islands</SubjectHeadingText>
</Subject><Subject><SubjectSchemeIdentifier>01</SubjectSchemeIdentifier><SubjectCode>912</SubjectCode></Subject>
</DescriptiveDetail>
<CollateralDetail><TextContent><TextType>03</TextType><ContentAudience>01</ContentAudience><Text>Embargoed</Text>
</TextContent><TextContent><TextType>03</TextType><ContentAudience>00</ContentAudience>
<Text>&lt;p&gt;Charts &amp;amp; more.&lt;/p&gt;&lt;p&gt;New.&lt;/p&gt;</Text></TextContent></CollateralDetail>
<PublishingDetail><Publisher><PublishingRole>01</PublishingRole><PublisherName>Island Press</PublisherName></Publisher>
<CityOfPublication>Chania</CityOfPublication>
<PublishingDate><PublishingDateRole>01</PublishingDateRole><Date>19990305</Date></PublishingDate></PublishingDetail>
<RelatedMaterial><RelatedProduct><ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>9780804429573</IDValue>
</ProductIdentifier></RelatedProduct></RelatedMaterial>
</Product>
</ONIXMessage>
"""
_SHORT = """ONIXMessage ONIXmessage DefaultLanguageOfText m184 RecordReference a001 NotificationType a002
ProductIDType b221 IDValue b244 ProductForm b012 TitleType b202 TitleElementLevel x409 PartNumber x410 TitleText b203
TitlePrefix b030 TitleWithoutPrefix b031 Subtitle b029 SequenceNumber b034 ContributorRole b035 PersonName b036
NamesBeforeKey b039 KeyNames b040 PersonNameInverted b037 CorporateName b047 ExtentType b218 ExtentValue b219
ExtentUnit b220 SubjectSchemeIdentifier b067 SubjectHeadingText b070 SubjectCode b069 TextType x426 ContentAudience x427
Text d104 PublishingRole b291 PublisherName b081 CityOfPublication b209 PublishingDateRole x448 Date b306"""
_SHORT_TAGS = dict(re.findall(r"(\w+)\s+(\w+)", _SHORT))
ONIX_SHORT = re.sub(
    r"(</?)(\w+)", lambda tag: tag[1] + _SHORT_TAGS.get(tag[2], tag[2].lower()), ONIX.replace("/reference", "/short")
)

EAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<ead xmlns="urn:isbn:1-931666-22-9" xmlns:xlink="http://www.w3.org/1999/xlink">
<eadheader audience="internal"><eadid>petraki</eadid></eadheader>
<archdesc level="collection"><did><unittitle>Petraki papers</unittitle><unitid>MS 12</unitid>
<unitdate normal="1950/1999">1950-1999</unitdate><origination label="Creator"><persname>Petraki, Eleni</persname>
</origination><langmaterial>In <language langcode="gre">Greek</language></langmaterial></did>
<scopecontent><head>Scope</head><p>Letters.</p><p>Maps.</p></scopecontent><acqinfo><p>Given by her son</p></acqinfo>
<controlaccess><controlaccess><geogname>Krētē</geogname></controlaccess></controlaccess>
<dsc><c01 level="series" id="s1"><did><unittitle>Letters,</unittitle></did>
<odd audience="internal"><p>Mould</p></odd>
<c02 level="file"><did><unitdate>1951</unitdate><container type="box">1</container>
<dao xlink:href="http://example.org/1" xlink:title="Scans"/></did></c02>
<c02 audience="internal"><did><unittitle>Medical file</unittitle></did></c02></c01>
<c01><did><unittitle>Maps</unittitle></did></c01></dsc></archdesc></ead>
"""
EAD3 = """\
<ead xmlns="http://ead3.archivists.org/schema/"><control><recordid>society</recordid></control>
<archdesc level="fonds"><did><unittitle>Minutes</unittitle>
<origination><corpname><part>Map Society</part></corpname></origination>
<unitdatestructured><daterange><fromdate>1901</fromdate><todate>1950</todate></daterange></unitdatestructured></did>
<dsc><c>
<did><unittitle>Board</unittitle></did><c><did><unittitle>Drafts</unittitle></did></c></c></dsc></archdesc></ead>
"""

KBART = (
    "publication_title\tprint_identifier\tonline_identifier\tdate_first_issue_online\tnum_first_vol_online\ttitle_url"
    "\tfirst_author\ttitle_id\tpublisher_name\tpublication_type\tdate_monograph_published_print\n"
    "Farming\t0012-9658\tn/a\t1990-01-01\t1\thttp://example.org/f\t\tfarm\tIsland Press\tserial\t\n"
    "Old maps of Krētē\t9780306406157\t\t\t\thttp://example.org/m\tPetraki\tm1\tIsland Press\tmonograph\t1999\n"
)
LIBRARYTHING = (
    "Book Id\tTitle\tPrimary Author\tPrimary Author Role\tSecondary Author\tSecondary Author Roles\tPublication\tDate"
    "\tPrivate Comment\tSummary\tTags\tISBN\tOther Call Number\tLending Patron\n"
    "77\tOld maps of Crete\tPetraki, Eleni\t\tMüller, Anna|Smith, John\tTranslator|\tIsland Press (1999), "
    "Edition: 2nd, Paperback\t1999\tA gift\tOld maps of Crete by Eleni Petraki (1999)"
    "\tmaps, islands\t[0306406152]\tK 12\tNikos\n"
)
CALIBRE = (
    "author_sort,authors,comments,cover,formats,id,identifiers,languages,pubdate,series,series_index,tags,title\n"
    '"Petraki, Eleni & Müller, Anna",Eleni Petraki & Anna Müller,<p>Charts.</p>,/home/e/cover.jpg,"epub, pdf",3,'
    '"isbn:9780306406157,doi:10.1000/m1",eng,1999-03-05T00:00:00+02:00,Islands,3.0,"maps, islands",Old maps of Crete\n'
    "Unknown,Unknown,,,,4,,,0101-01-01T00:00:00+00:00,,1.0,,Olives\n"
)
