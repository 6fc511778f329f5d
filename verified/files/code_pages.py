"""The code page of a text that is not Unicode. A wrong guess would garble people's names."""

from __future__ import annotations

import re

from verified.model.errors import InputError

_COMMON = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("gb18030", "big5", "cp932", "cp949", "koi8_r", "mac_roman"),
)
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_NOT_WESTERN = re.compile(
    r"[\xc0-\xff]{3}|^[^ -~€£]{2,}$|[^\W\d][£¥³¹¼½¾¿¯]+[^\W\d]|^[£¥¯][a-z]{2}|[³¹ðþÐÞ]|"
    r"[\x82-\x8f\u2030\u02dc\u02c6\u2020\u2021\u0192\u201a\u2039\u203a¬¦¤\xa8\xb8]"
)
_SURE, _MARGIN = 0.3, 0.2


def code_page(data: bytes, path: object) -> str:
    words = list(dict.fromkeys(_WORD.findall(data[: 1 << 20])))
    western = [word.decode("cp1252", "replace") for word in words]
    if not any("\ufffd" in word or _NOT_WESTERN.search(word) for word in western):
        return "cp1252"
    from charset_normalizer import from_bytes

    sample = b" ".join(words[:2000])
    matches = list(from_bytes(sample, cp_isolation=list(_COMMON)))
    ranked = sorted(matches, key=lambda match: -match.coherence)
    scores = [match.coherence for match in ranked] + [0.0, 0.0]
    if scores[0] >= _SURE and scores[0] - scores[1] >= _MARGIN and ranked[0] is matches[0]:
        return ranked[0].encoding
    guesses = [f"{match.encoding} for {str(match)[:20]!r}" for match in matches[:4]]
    raise InputError(
        f"{path} is not UTF-8, and its code page is unclear; give --encoding, "
        f"such as {' or '.join(guesses) or 'cp1252'}"
    )
