"""Tables as people keep them: understood, or refused with the cell and the flag."""

import csv
import io
import shlex

import openpyxl
import pytest

import verified as v
from verified.files.named_values import table_from
from verified.files.reading import Reading

PLAIN = "Name,Piano,Sofa,Rug\nAnn,50,30,20\nBob,10,60,30\n"
WANTED = {"Ann": {"Piano": 50, "Sofa": 30, "Rug": 20}, "Bob": {"Piano": 10, "Sofa": 60, "Rug": 30}}
PAIRS = [(agent, good, value) for agent, row in WANTED.items() for good, value in row.items()]


def with_column(heading, *cells, first=False):
    rows = zip(csv.reader(io.StringIO(PLAIN)), (heading, *cells), strict=True)
    return "".join(
        ",".join(map(str, [r[0], c, *r[1:]] if first else [*r, c])) + "\n" for r, c in rows
    )


def turned(text):
    rows = list(zip(*csv.reader(io.StringIO(text)), strict=True))
    return "".join(",".join(row) + "\n" for row in [("Item", *rows[0][1:]), *rows[1:]])


@pytest.fixture
def read(file):
    def reading(content, name="values.csv", **how):
        found = table_from(file(name, content), Reading(**how))
        rows = (dict(zip(found.goods, u.values, strict=True)) for u in found.utilities)
        return dict(zip(found.agents, rows, strict=True)), found

    return reading


MATRICES = [
    *(
        with_column(name, 100, 100)
        for name in ("Total points", "SUM", "Gesamt", "Row total", "Total (€)")
    ),
    with_column("Total", 100, 100, first=True),
    with_column("Mean", 33.3, 33.3),
    PLAIN + "Average,30,45,25\n",
    PLAIN + "Total,60,90,50\nAverage,30,45,25\n",
    with_column("Total", 100, 100) + "Average,30,45,25,\n",
]


@pytest.mark.parametrize("content", [*MATRICES, *map(turned, MATRICES[:-1])])
def test_totals_and_averages_are_left_out_with_a_note(read, content):
    values, found = read(content)
    assert values == WANTED
    assert any("left out" in note for note in found.notes)


@pytest.mark.parametrize(
    "content",
    [
        "agent,item,value\n" + "".join(f"{a},{g},{x}\n" for a, g, x in PAIRS),
        "Points;Good;Person\n" + "".join(f"{x};{g};{a}\n" for a, g, x in PAIRS),
        "wer,was,Punkte\n" + "".join(f"{a},{g},{x}\n" for a, g, x in PAIRS),
        "".join(f"{a},{g},{x}\n" for a, g, x in PAIRS),
        "Timestamp,Your name,Points [Piano],Points [Sofa],Points [Rug]\n"
        "2026/03/01 9:14:02 AM GMT+1,Ann,50,30,20\n2026/03/02 6:40:51 PM GMT+1,Bob,10,60,30\n",
        "ID,Start time,Email,Name,Piano,Sofa,Rug\n"
        "1,3/1/26 9:14:02,a@a.test,Ann,50,30,20\n2,3/2/26 9:15:00,b@b.test,Bob,10,60,30\n",
        with_column("Zeitstempel", "01.03.2026 09:14", "02.03.2026 18:40"),
        with_column("timestamp", 1772352842, 1772473251),
        with_column("Remarks", "checked", ""),
        "Piano,Sofa,Name,Rug\n50,30,Ann,20\n10,60,Bob,30\n",
    ],
)
def test_other_layouts_give_the_plain_table(read, content):
    assert read(content)[0] == WANTED


@pytest.mark.parametrize(
    ("content", "heading", "cell"),
    [
        (with_column("Yhteensä", 100, 100), "Yhteensä", "E1"),
        (PLAIN + "Keskiarvo,30,45,25\n", "Keskiarvo", "A4"),
        (with_column("Total points", 100, 90), "Total points", "E1"),
        (with_column("Osuus", 2, 1, first=True), "Osuus", "B1"),
        (with_column("Aika", 1772352842, 1772473251, first=True), "Aika", "B1"),
        ("Item,Määrä,Ann,Bob\nPiano,4,50,10\nSofa,1,30,60\nRug,2,20,30\n", "Määrä", "B1"),
        ("Item,Ann,Bob,Price\nPiano,50,10,700\nSofa,30,60,90\nRug,20,30,40\n", "Price", "D1"),
        (with_column("Quantity", 1, 2), "Quantity", "E1"),
    ],
)
def test_what_is_in_doubt_is_refused_and_a_flag_settles_it(read, content, heading, cell):
    with pytest.raises(v.InputError, match=f"cell {cell} .*--ignore .*--keep"):
        read(content)
    assert read(content, ignore=[heading])[0] == WANTED
    found = read(content, keep=[heading])[1]
    assert heading in (*found.agents, *found.goods)


@pytest.mark.parametrize("name", ["Total Recall", "Shares", "Average White Band"])
def test_a_good_with_a_suspicious_name_is_a_good(read, name):
    assert read(with_column(name, 7, 7))[0]["Ann"][name] == 7


@pytest.mark.parametrize("corner", ["Item", "Thing", ""])
def test_quantities(read, corner):
    values, _ = read(f"{corner},Qty,Ann,Bob\nChair,2,10,15\nTable,1,40,20\nLamp,0,10,10\n")
    assert values["Bob"] == {"Chair #1": 15, "Chair #2": 15, "Table": 20}
    with pytest.raises(v.InputError, match="limits"):
        read("Item,Qty,Ann\nChair,99999999999,1\n")


@pytest.mark.parametrize("cells", [(2, 1), ("2/3", "1/3"), ("50%", "25%")])
def test_entitlements(read, cells):
    for content in (with_column("Entitlement", *cells), turned(with_column("Share", *cells))):
        values, found = read(content)
        assert (values, found.weights[0] / found.weights[1]) == (WANTED, 2)
    assert read(with_column("Osuus", 2, 1), entitlements="Osuus")[1].weights == (2, 1)


@pytest.mark.parametrize("given", ["2,1", "2:1", "Bob=1,Ann=2", [2, 1], {"Ann": 2.0, "Bob": 1}])
def test_entitlements_from_a_flag(read, given):
    assert read(PLAIN, entitlements=given)[1].weights == (2, 1)


@pytest.mark.parametrize("given", ["2", "2,0", "2,-1", "a,b", "Ann=2", "Ann=2,Rob=1", "1/0,1", 2])
def test_bad_entitlements(read, given):
    with pytest.raises(v.InputError, match="entitlement"):
        read(PLAIN, entitlements=given)


def test_blanks(read):
    for content in (
        PLAIN.replace("60", ""),
        "agent,good,value\nAnn,Sofa,1\nAnn,Rug,1\nBob,Rug,2\n",
    ):
        with pytest.raises(v.InputError, match="--blanks-as-zero"):
            read(content)
        assert read(content, blanks_as_zero=True)[0]["Bob"]["Sofa"] == 0


def test_the_sheet_that_holds_the_table(read):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Points for each heir", 100])
    for title, text in (("Values", PLAIN), ("Old", PLAIN.replace("50", "5"))):
        sheet = book.create_sheet(title)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(data)
    assert read(data.getvalue(), "a.xlsx")[0] == WANTED
    assert read(data.getvalue(), "a.xlsx", sheet="Old")[0]["Ann"]["Piano"] == 5
    with pytest.raises(v.InputError, match="no sheet 'New'"):
        read(data.getvalue(), "a.xlsx", sheet="New")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Имя Пианино Диван Ковёр Анна Борис"),
        ("gbk", "姓名 钢琴 沙发 地毯 小明 小红"),
        ("cp932", "名前 ピアノ ソファ 絨毯 花子 太郎"),
        ("cp1253", "Όνομα Πιάνο Καναπές Χαλί Άννα Νίκος"),
        ("cp1250", "Imię Pianino Łóżko Dywan Łucja Paweł"),
        ("cp1252", "Prénom Piano Canapé Tapis Zoë José"),
    ],
)
def test_names_are_never_garbled(read, encoding, names):
    *header, one, other = names.split()
    data = f"{';'.join(header)}\n{one};50;30;20\n{other};10;60;30\n".encode(encoding)
    assert list(read(data, encoding=encoding)[0]) == [one, other]
    try:
        assert list(read(data)[0]) == [one, other]
    except v.InputError as error:
        assert "--encoding" in str(error) and encoding != "cp1252"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("votes.soc", "3: 1,2,3\n"),
        ("votes.txt", "# DATA TYPE: soc\n3: 1,2,3\n"),
        ("votes.csv", "Name,1st choice,2nd choice\nAnn,Rug,Sofa\nBob,Sofa,Rug\n"),
        ("votes.csv", "agent,item,rank\nAnn,Rug,1\nAnn,Sofa,2\nBob,Rug,2\nBob,Sofa,1\n"),
    ],
)
def test_rankings_are_named_as_such(read, name, content):
    with pytest.raises(v.InputError, match="rankings, and values are needed"):
        read(content, name)


def test_a_claim_file_in_utf_16(cli, file):
    assert "UTF-16" in cli("check", file("mine.py", "x = 1\n".encode("utf-16"))).err


def loaded(file, text, **how):
    return table_from(file("values.csv", text), Reading(**how))


@pytest.mark.parametrize("turn", [str, turned])
def test_a_sum_of_three_goods_under_an_unknown_heading_needs_a_flag(file, turn):
    text = turn("Name,a,b,c,Yhteensä\nAnn,1,2,3,6\nBob,2,2,1,5\n")
    with pytest.raises(v.InputError, match=r"seems to be a total.*--ignore"):
        loaded(file, text)
    assert len(loaded(file, text, ignore="Yhteensä").goods) == 3
    assert len(loaded(file, text, keep="Yhteensä").goods) == 4


def test_a_name_in_two_letter_cases(file):
    listed = "agent,good,value\nANN,rug,1\nAnn,urn,2\nBob,rug,3\nBob,urn,4\n"
    with pytest.raises(v.InputError, match=r"cell A3 is 'Ann', and cell A2 is 'ANN'.*--keep Ann"):
        loaded(file, listed, blanks_as_zero=True)
    for found in (
        loaded(file, listed, blanks_as_zero=True, keep="Ann"),
        loaded(file, "Name,rug,Rug\nAnn,5,7\nBob,3,9\n"),
        table_from({"Ann": {"rug": 1}, "Bob": {"RUG": 2}}, Reading()),
    ):
        assert "differ only in letter case" in found.notes[-1]


@pytest.mark.parametrize("heading", ["Preference", "Priority", "my_choice"])
@pytest.mark.parametrize(
    "layout",
    [
        "Teacher,Course,{0}\nAda,Logic,{1}\nAda,Music,{2}\nBen,Logic,{2}\nBen,Music,{1}\n",
        "{0},Logic,Music\nAda,{1},{2}\nBen,{2},{1}\n",
        "{0} of each teacher\nName,Logic,Music\nAda,{1},{2}\nBen,{2},{1}\n",
    ],
)
def test_a_heading_that_may_stand_over_ranks(file, layout, heading):
    with pytest.raises(v.InputError, match=r"rankings.*--keep") as refusal:
        loaded(file, layout.format(heading, 1, 999))
    kept = shlex.split(str(refusal.value).partition("--keep")[2])[0]
    assert len(loaded(file, layout.format(heading, 1, 999), keep=kept).goods) == 2
    assert len(loaded(file, layout.format(heading, 30, 70)).goods) == 2


def test_a_table_with_no_column_of_names(file, cli):
    text = "rug,urn,lamp\n50,30,20\n40,10,70\n"
    with pytest.raises(v.InputError, match="--no-names"):
        loaded(file, text)
    assert "--no-names reads them as values" in " ".join(loaded(file, text, agents_in="rows").notes)
    found = loaded(file, text, no_names=True)
    assert (found.agents, found.goods) == (["agent 1", "agent 2"], ["rug", "urn", "lamp"])
    assert loaded(file, text, no_names=True, agents_in="columns").goods == ["good 1", "good 2"]
    assert "agent 2 gets" in cli("allocate", "values.csv", "--no-names").out
