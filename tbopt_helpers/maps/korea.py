"""What it takes to find Korea's districts in the boundary files of Statistics Korea (KOSTAT)."""

import re
from collections import defaultdict
from collections.abc import Iterator

from .names import Place, fold

# The first two digits of a code, and the province's usual names without their suffixes.
PROVINCES = {
    "11": "Seoul 서울",
    "21": "Busan 부산",
    "22": "Daegu 대구",
    "23": "Incheon 인천",
    "24": "Gwangju 광주",
    "25": "Daejeon 대전",
    "26": "Ulsan 울산",
    "29": "Sejong 세종",
    "31": "Gyeonggi 경기",
    "32": "Gangwon 강원",
    "33": "Chungbuk 충북 충청북 Chungcheongbuk North-Chungcheong",
    "34": "Chungnam 충남 충청남 Chungcheongnam South-Chungcheong",
    "35": "Jeonbuk 전북 전라북 Jeollabuk North-Jeolla",
    "36": "Jeonnam 전남 전라남 Jeollanam South-Jeolla",
    "37": "Gyeongbuk 경북 경상북 Gyeongsangbuk North-Gyeongsang",
    "38": "Gyeongnam 경남 경상남 Gyeongsangnam South-Gyeongsang",
    "39": "Jeju 제주",
}
PROVINCE_ALIASES = {"gwangwon": "Gangwon"}
SUFFIXES = {"시": "si", "군": "gun", "구": "gu"}
# The file divides these cities into wards, whose English names may leave the city out.
CITIES = {
    "수원시": "Suwon", "성남시": "Seongnam", "안양시": "Anyang", "부천시": "Bucheon",
    "안산시": "Ansan", "고양시": "Goyang", "용인시": "Yongin", "청주시": "Cheongju",
    "천안시": "Cheonan", "전주시": "Jeonju", "포항시": "Pohang", "창원시": "Changwon",
}  # fmt: skip
CORRECTIONS = {"철원군": "Cheorwon-gun"}  # the 2013 file calls it Gongju-si
# The spellings of the Dryad tables, and one district renamed in 2018.
ALIASES = {
    "32 인제군": "Injae",
    "32 철원군": "Cheolwon",
    "33 제천시": "Jaecheon",
    "33 증평군": "Jeungpyeon",
    "35 김제시": "Gimjae",
    "35 전주시": "Jueonju",
    "38 거제시": "Geojae",
    "39 서귀포시": "Seoguipo",
    "23 남구": "Michuhol 미추홀",
}


def recognises(properties: list[dict[str, str]]) -> bool:
    """Whether every boundary has a KOSTAT code and a Korean name."""
    return all(
        re.fullmatch(r"\d{5}", each.get("code", ""))
        and each["code"][:2] in PROVINCES
        and each.get("name", "")[-1:] in SUFFIXES
        for each in properties
    )


def province(region: str) -> str:
    """The two digits of a folded region's name, or the name itself if it is no province's."""
    name = fold(PROVINCE_ALIASES.get(region, region))
    stem = re.sub("(do|si|(특별|광역)?(자치)?[시도])$", "", name)
    return next((code for code, all_ in PROVINCES.items() if stem in map(fold, all_.split())), name)


def romanise(region: str) -> str:
    """A province's name in Latin letters, since matplotlib's own font has no Korean."""
    names = None if region.isascii() else PROVINCES.get(province(fold(region)))
    return names.split()[0] if names else region


def english_name(boundary: dict[str, str]) -> str:
    """A boundary's English name, or its Korean one where the file has no other."""
    return CORRECTIONS.get(boundary["name"]) or boundary.get("name_eng") or boundary["name"]


def places(properties: list[dict[str, str]], wanted: set[str]) -> Iterator[Place]:
    """Every name of every district, and of every city that is a union of wards.

    `wanted` holds the table's folded names, which tell whether Cheongwon stands alone.
    """
    wards = defaultdict(list)
    for i, each in enumerate(properties):
        code, korean, english = each["code"][:2], each["name"], english_name(each)
        how = f"{english}, whose English name the map has wrong" if korean in CORRECTIONS else ""
        yield from _spellings(code, korean, english, (i,), how)
        if korean[:3] in CITIES and korean[3:]:
            wards[code, korean[:3]].append(i)

    cheongwon = [i for i, each in enumerate(properties) if each["name"] == "청원군"]
    if wanted & {"청원", "청원군", "cheongwon", "cheongwongun"}:
        cheongwon = []
    for (code, city), members in wards.items():
        how = f"the {len(members)} wards of {CITIES[city]}"
        if city == "청주시" and cheongwon:
            members, how = members + cheongwon, f"{how} with Cheongwon, which joined it in 2014"
        yield from _spellings(code, city, CITIES[city], tuple(members), how)


def _spellings(
    code: str, korean: str, english: str, members: tuple[int, ...], how: str
) -> Iterator[Place]:
    """A district's names in both scripts, with and without "-si", "-gun" or "-gu"."""
    suffix = SUFFIXES[korean[-1]]
    stem = fold(english).removesuffix(suffix)
    for name in (korean, korean[:-1], stem, stem + suffix):
        yield Place(code, fold(name), members, how)
    for alias in ALIASES.get(f"{code} {korean}", "").split():
        for name in (alias, alias + suffix, alias + korean[-1]):
            yield Place(code, fold(name), members, how or english)
