"""Months without a day, as bills name them."""

import re

from uie_cli.case.tables.cells.dates import full_year, month_number
from uie_cli.case.tables.sheet import Cell, text_of
from uie_cli.case.text import plain

NAME = (
    r"(?P<name>jan(?:uary?|uari|v|vier)?|jän(?:ner)?|feb(?:ruary?|ruari|r|rero|braio)?|f[ée]v(?:r|rier)?|"
    r"mar(?:ch|s|ts|zo)?|märz?|mrz|mrt|maart|apr(?:il|ile)?|avr(?:il)?|abr(?:il)?|mayo?|ma[ij]|mei|mag(?:gio)?|"
    r"jun[ei]?|junio|juin|giu(?:gno)?|jul[yi]?|julio|juil(?:let)?|lug(?:lio)?|aug(?:ust|usti|ustus)?|ao[uû]t?|"
    r"ago(?:sto)?|sep(?:t|tember|tembre|tiembre)?|set(?:tembre)?|o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?|"
    r"nov(?:ember|embre|iembre)?|d[eé][cz](?:ember|embre)?|dic(?:iembre|embre)?|ene(?:ro)?|gen(?:naio)?)\.?"
)
FULL_NAMES = (
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu marraskuu joulukuu",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
"""The months in Finnish, Polish, Czech, Portuguese and Russian, which are read only when written out."""
MONTH_OF_NAME = {name: month for names in FULL_NAMES for month, name in enumerate(names.split(), 1)}
YEAR = r"(?P<year>(?:19|20)\d\d)"
NUMBER = r"(?P<month>0?[1-9]|1[0-2])"
QUARTER = r"q(?P<quarter>[1-4])"
PLAIN = (
    rf"{NAME}(?:[-/ ,']*(?P<year>(?:19|20)?\d\d))?",
    rf"{YEAR}[-/ ]*{NAME}",
    rf"{YEAR}(?:[-/]m?| ?m|年){NUMBER}月?",
    rf"{NUMBER}[-/]{YEAR}",
    rf"{NUMBER}月",
)
"""Months that can be nothing else: Jan-23, 2023 Jan, 2023-01 or 2023M01, 01/2023, and 1月."""
LIKE_NUMBERS = (rf"{YEAR}\.?(?=\d\d){NUMBER}", rf"{NUMBER}\.{YEAR}", NUMBER, rf"{NUMBER}/(?P<year>\d\d)")
"""Months that may be plain numbers: 202301, 01.2023, 1, and 01/23."""


def match_quarter(cell: Cell) -> re.Match[str] | None:
    """Match a cell such as Q2 2023 or 2023-Q2."""
    text = plain(text_of(cell))
    return re.fullmatch(rf"{QUARTER}[-/ ]*{YEAR}", text) or re.fullmatch(rf"{YEAR}[-/ ]*{QUARTER}", text)


def read_month(cell: Cell, numbers_too: bool = False) -> tuple[int | None, int] | None:
    """Return the year, if it has one, and the month of a cell such as Jan-23. `numbers_too` reads 202301 and 1.

    A quarter such as Q2 2023 gives its first month.
    """
    text = plain(text_of(cell))
    if quarter := match_quarter(cell):
        return int(quarter["year"]), 3 * int(quarter["quarter"]) - 2
    written_out = re.fullmatch(rf"(?P<name>\w+)(?:[-/ ,]+{YEAR})?", text)
    if written_out and written_out["name"] in MONTH_OF_NAME:
        year = written_out["year"]
        return int(year) if year else None, MONTH_OF_NAME[written_out["name"]]
    forms = (*PLAIN, *LIKE_NUMBERS) if numbers_too else PLAIN
    for form in forms:
        if match := re.fullmatch(form, text):
            parts = match.groupdict()
            month = month_number(parts["name"]) if "name" in parts else int(parts["month"])
            if not month:
                return None
            return full_year(int(parts["year"])) if parts.get("year") else None, month
    return None
