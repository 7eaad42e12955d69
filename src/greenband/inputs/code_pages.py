"""Tell the code page of a file that is not Unicode.

A table of counts holds only a few street names, too few for a statistical detector. So each
language reads the words that are not ASCII, and the one that spells the most of them wins.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_SAMPLE_WORDS = 200
_PUNCTUATION = "\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u00b0"
_ROAD_BONUS = 0.2
_Judge = Callable[[str], float]


def _well_cased(word: str) -> bool:
    return word[1:] in (word[1:].lower(), word[1:].upper()) and not (
        word[0].islower() and word[1:].isupper()
    )


def _latin(letters: str, word: str) -> float:
    """Accented letters stand among plain ones."""
    accented = [char for char in word.lower() if not char.isascii()]
    if re.search(r"[^\0-\x7f]{4}", word) or len(accented) == len(word) > 1:
        return 0.0
    return all(char in letters for char in accented) * (1.0 if _well_cased(word) else 0.5)


def _alphabet(first: str, last: str, vowels: str, word: str) -> float:
    spelt = all(first <= char <= last for char in word.lower()) and _well_cased(word)
    return spelt * (1.0 if set(word.lower()) & set(vowels) else 0.6)


def _syllables(codec: str, common: tuple[int, int], roads: str, word: str) -> float:
    """Each national standard puts its everyday characters in one block."""
    wide = [char for char in word if not char.isascii()]
    everyday = [
        common[0] <= int.from_bytes(char.encode(codec, "replace")) <= common[1]
        and char.encode(codec)[-1] >= common[0] % 256
        for char in wide
    ]
    bonus = _ROAD_BONUS if set(word) & set(roads) else 0.0
    return 0.3 + 0.65 * sum(everyday) / len(wide) + bonus


# Of equally good readings, the first is taken.
_LANGUAGES: tuple[tuple[str, _Judge], ...] = (
    ("cp1252", partial(_latin, "äöüßé")),
    ("cp1252", partial(_latin, "àâçèéêëîïôùûœìò")),
    ("cp1252", partial(_latin, "áéíóúñüãõâêôçàªº")),
    ("cp1252", partial(_latin, "åæøäöé")),
    ("cp1250", partial(_latin, "ąćęłńóśźż")),
    ("cp1250", partial(_latin, "áčďéěíňóřšťúůýžľôäćđ")),
    ("cp1250", partial(_latin, "áéíóöőúüű")),
    ("cp1250", partial(_latin, "ăâîşţ")),
    ("cp1254", partial(_latin, "çğ\u0131öşüâî\u0307")),
    ("cp1257", partial(_latin, "ąčęėįšųūžāēģīķļņ")),
    ("gb18030", partial(_syllables, "gb18030", (0xB0A1, 0xD7F9), "路街道口桥")),
    ("cp1251", partial(_alphabet, "\u0430", "\u0491", "\u0430\u0435и\u043e\u0443ыэюя\u0456")),
    ("cp1253", partial(_alphabet, "ά", "ώ", "άέήίόύώ")),
    ("cp1255", partial(_alphabet, "א", "ת", "אה\u05d5\u05d9")),
    ("cp1256", partial(_alphabet, "ء", "ي", "\u0627وي")),
    ("cp932", partial(_syllables, "cp932", (0x8240, 0x9872), "通丁町駅橋")),
    ("cp949", partial(_syllables, "cp949", (0xB0A1, 0xC8FE), "로길리역")),
    ("cp950", partial(_syllables, "cp950", (0xA440, 0xC67E), "路街道口橋")),
)


def likeliest_code_page(data: bytes) -> str | None:
    """None if no code page can hold these bytes."""
    sample = b" ".join(
        re.findall(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][^\s,;\"]*", data)[:_SAMPLE_WORDS]
    )
    best, best_score = None, -1.0
    for code_page, judge in _LANGUAGES:
        with suppress(UnicodeDecodeError):
            score = _score(sample.decode(code_page), judge)
            if score > best_score:
                data.decode(code_page)
                best, best_score = code_page, score
    return best


def _score(text: str, judge: _Judge) -> float:
    words = re.split(rf"[\0-@\[-`{{-\x7f{_PUNCTUATION}]+", text)
    scores = [judge(word) for word in words if not word.isascii()]
    return sum(scores) / len(scores) if scores else 1.0 + _ROAD_BONUS
