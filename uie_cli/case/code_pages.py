"""Which code page a text that is not UTF-8 is likely to be in."""

import itertools
import re
from collections.abc import Callable

SAMPLE_BYTES = 100_000
RARER_PAGES = ("cp1250", "cp1251", "big5", "cp932", "cp850", "mac_roman")


def likely_code_pages(data: bytes) -> list[str]:
    """List the code pages to try, the likeliest first."""
    pages = ["gb18030", "cp1252"] if _looks_chinese(data) else ["cp1252", "gb18030"]
    sample = data[:SAMPLE_BYTES]
    chinese_share = _share_of_common_letters(sample, "gb18030", _is_common_chinese, fewest=1)
    # Korean bytes are common Chinese letters too, but many Chinese letters are seldom all Korean ones.
    if _share_of_common_letters(sample, "cp949", _is_common_korean, fewest=12) > 0.98:
        pages.insert(0, "cp949")
    for page, is_common in (("cp932", _is_common_japanese), ("big5", _is_common_big5), ("cp1251", _is_cyrillic)):
        if chinese_share < 0.8 <= _share_of_common_letters(sample, page, is_common, fewest=4):
            pages.insert(0, page)
            break
    return list(dict.fromkeys([*pages, *RARER_PAGES]))


def _looks_chinese(data: bytes) -> bool:
    """Tell whether the bytes above 127 come in pairs and in words of their own, and not among Western letters."""
    chinese = 0
    western = 0
    for run in itertools.islice(re.finditer(rb"[\x80-\xff]+", data), 1000):
        beside = data[max(run.start() - 1, 0) : run.start()] + data[run.end() : run.end() + 1]
        if len(run[0]) >= 4 or (len(run[0]) == 2 and not re.search(rb"[a-zA-Z]", beside)):
            chinese += len(run[0])
        else:
            western += len(run[0])
    return chinese > western


def _share_of_common_letters(data: bytes, page: str, is_common: Callable[[str], bool], fewest: int) -> float:
    """Return the share of the letters beyond ASCII that are common and stand in words, when read in a code page.

    With fewer than `fewest` different such letters the share is 0.
    """
    words = re.findall(r"[^\x00-\x7f]+", data.decode(page, errors="replace"))[:1000]
    common = [letter for word in words if len(word) > 1 for letter in word if is_common(letter)]
    return len(common) / sum(map(len, words)) if len(set(common)) >= fewest else 0.0


def _has_first_byte(letter: str, page: str, least: int, most: int) -> bool:
    """Tell whether a letter takes two bytes in a code page, of which the first lies in a range."""
    code = letter.encode(page, errors="ignore")
    return len(code) == 2 and least <= code[0] <= most


# Each of these standards puts its signs and its everyday letters first, and its rare letters after them.
def _is_common_chinese(letter: str) -> bool:
    """Tell whether a letter is an everyday one or a sign in simplified Chinese."""
    return _has_first_byte(letter, "gb2312", 0xB0, 0xD7) or _has_first_byte(letter, "gb2312", 0xA1, 0xA3)


def _is_common_japanese(letter: str) -> bool:
    """Tell whether a letter is a kana, an everyday kanji or a sign."""
    return _has_first_byte(letter, "cp932", 0x81, 0x98)


def _is_common_big5(letter: str) -> bool:
    """Tell whether a letter is an everyday one or a sign in traditional Chinese."""
    return _has_first_byte(letter, "big5", 0xA1, 0xC6)


def _is_common_korean(letter: str) -> bool:
    """Tell whether a letter is an everyday Korean syllable."""
    return _has_first_byte(letter, "euc_kr", 0xB0, 0xC8)


def _is_cyrillic(letter: str) -> bool:
    """Tell whether a letter is one of the basic Russian alphabet."""
    return "\u0410" <= letter <= "\u044f"
