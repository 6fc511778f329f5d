import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

from verified import InputError
from verified.files.named_values import table_from
from verified.files.reading import Reading

CLEAN = "agent,Sofa,Café\nAnn,1200.50,0\nBjörn,800,2500.25\n"
WANTED = {"Ann": {"Sofa": 1200.5, "Café": 0}, "Björn": {"Sofa": 800, "Café": 2500.25}}


def read_valuations(source, *options, **more):
    return table_from(source, Reading(*options, **more))


def as_dict(found):
    rows = (dict(zip(found.goods, each.values, strict=True)) for each in found.utilities)
    return dict(zip(found.agents, rows, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", each).encode() for each in ("\r\n", "\r", "\n\n,,\n")),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " ,  "),
        CLEAN.replace("é", "e\u0301"),
        "Our estate\n\n" + CLEAN,
        "Estate, March\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        ";Sofa;Café\nAnn;1.200,50 €;0\nBjörn;800 €;2\u00a0500,25 €\n",
        ',Sofa,Café\n"Ann" ,"$1,200.50",$0\nBjörn,8e2,"$2,500.25"',
        ",name,Sofa,,Café,\n,Ann,1'200.5,,0,\n,Björn,CHF 800,,2500.25,\n",
        "Item,Ann,Björn\nSofa,1200.5,800\nCafé,0,2500.25\n",
    ],
)
def test_a_table_as_people_save_it_reads_as_the_clean_one(file, content):
    assert as_dict(read_valuations(file("values.csv", content))) == WANTED


def test_a_workbook_and_json(file, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Estate"],
        [],
        [None, "Sofa", "Café"],
        ["Ann", 1200.4 + 0.1, 0],
        ["Björn", "800", 2500.25],
    ):
        book.active.append(row)
    book.save(tmp_path / "values.xlsx")
    assert as_dict(read_valuations(tmp_path / "values.xlsx")) == WANTED
    assert as_dict(read_valuations(file("bare.json", json.dumps(WANTED)))) == WANTED
    document = {"valuations": {**WANTED, "Ann": {"Sofa": 1200.5}}, "agent_capacities": {"Ann": 1}}
    found = read_valuations(file("more.json", json.dumps(document)))
    assert as_dict(found) == WANTED
    assert "NOT honoured: agent_capacities" in found.notes[1]
    assert "taken as 0: 1 value" in found.notes[2]


def test_a_spliddit_instance(file):
    found = read_valuations(file("a.instance", b"2 3\r\n\r\n 7\t 0\t93\r\n50\t25\t25\r\n\r\n1 2 1"))
    assert [list(each.values) for each in found.utilities] == [[7, 0, 93], [50, 25, 25]]
    assert "NOT honoured" in found.notes[1]


def test_options_settle_what_is_ambiguous(file):
    path = file("values.csv", "x;a;b\nAnn;1,250;2\n")
    with pytest.raises(InputError, match="cell B2 is 1,250, which can be read in two ways"):
        read_valuations(path)
    assert read_valuations(path, decimal=",").utilities[0].values[0] == Fraction(5, 4)
    assert read_valuations(path, "columns", ".").agents == ["a", "b"]
    cyrillic = file("other.csv", "agent,a\nЯн,1\n".encode("cp1251"))
    assert read_valuations(cyrillic, encoding="cp1251").agents == ["Ян"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN.replace("800", ""), "cell B3 is empty"),
        (CLEAN.replace(",0\n", "\n"), "cell C2 is empty"),
        (CLEAN.replace("800", "-800"), "cell B3 is -800, but .* negative"),
        (CLEAN.replace("800", "(800)"), "negative"),
        (CLEAN.replace("800", "NaN"), "cell B3 is 'NaN'"),
        (CLEAN.replace("800", "1-2"), "cell B3 is '1-2'"),
        (CLEAN.replace("800", "1.2.3"), "cell B3 is '1.2.3'"),
        (CLEAN.replace("800", "1e999999999"), "not a number"),
        (CLEAN.replace("800", '"800,5"'), "use one decimal mark"),
        (CLEAN.replace("800", "800,5"), "cell D3 is filled"),
        (CLEAN.replace("800", "$8").replace("1200", "€12"), "use one unit"),
        (CLEAN.replace("800", "8%"), "use one unit"),
        (CLEAN.replace("Björn", "Ann"), "cell A3 repeats the name 'Ann' of cell A2"),
        (CLEAN.replace("Café", "Sofa"), "cell C1 repeats"),
        (CLEAN + "Total,2000.5,2500\n", "cell A4 is 'Total'"),
        (CLEAN.partition("\n")[2], "header row seems to be missing"),
        ("a,b\n1,2\n3,4\n", "column of names seems to be missing"),
        (CLEAN.replace("Ann", '"Ann'), "line"),
        (CLEAN.encode().replace(b"Ann", b"A\xffn"), "line 2 has a damaged character"),
        ("agent,a,b,a+b\nAnn,1,5,4\n", r"cell D2: .* not monotone, for \{a, b\} is worth 4"),
        ("agent,a,b,c,a+b\nAnn,1,1,1,4\n", "has none"),
        (b"PK\x03\x04 and no more", "not a workbook"),
        ("agent,a\n" + "".join(f"p{k},1\n" for k in range(1001)), "1,001 agents"),
        ("1," * 5_000_000, "limits"),
    ],
    ids=lambda each: repr(each)[:30],
)
def test_what_is_wrong_is_refused_with_the_cell_and_the_cause(file, content, said):
    with pytest.raises(InputError, match=said):
        read_valuations(file("values.csv", content))


def test_a_total_that_may_be_chance_is_pointed_out(file):
    table = file("a.csv", "agent,a,b\nAnn,1,2\nBob,2,1\nCy,3,3\n")
    assert "is it a total?" in read_valuations(table).notes[1]


@pytest.mark.parametrize(
    "data",
    [
        [[0.1, 0.2, 0.3]],
        np.array([[0.1, 0.2, 0.3]], np.float32),
        {0: [Decimal("0.1"), "0.2", Fraction(3, 10)]},
    ],
)
def test_decimals_are_exact(data):
    a, b, c = read_valuations(data).utilities[0].values
    assert a + b == c == Fraction(3, 10)


@pytest.mark.parametrize(
    "data",
    [
        {},
        [[1, 2], [1]],
        [[float("nan")]],
        [[True]],
        [[None]],
        [1, 2],
        "text",
        [[Decimal("1e999999")]],
    ],
)
def test_bad_data_is_refused(data):
    with pytest.raises(InputError):
        read_valuations(data)


def test_many_title_lines_are_passed_over(file):
    table = file("values.csv", "title\n" * 50_000 + "name,rug,urn\nAnn,1,2\nBob,2,1\n")
    assert read_valuations(table).goods == ["rug", "urn"]
