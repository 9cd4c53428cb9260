"""The words by which headers name our columns."""

import re

from .schema import COLUMNS, DEGREES
from .words import fold, unmarked

SPELLINGS = {
    "code": "district code, municipality code, area code, ibge code, 코드, 지역코드, 시군구코드, "
    "행정구역코드, codigo, cod, codigo ibge, cod ibge, codigo municipio, cod municipio, cod mun",
    "region": "region name, province, province name, state, state name, do/si, sido, 시도, 시도명, "
    "시도별, 행정구역별(1), regiao, estado, uf, sigla uf, unidade federacao, provincia",
    "district": "district name, municipality, municipality name, county, si/gun/gu, 시군구명, "
    "시군구, 시군구별, 행정구역별(2), municipio, nome municipio, municipio residencia, "
    "municipio notificacao, distrito, concelho",
    "patients": "new patients, cases, new cases, notified cases, notifications, 환자, 환자수, "
    "신환자, 신환자수, 신규환자, 신규환자수, casos, casos novos, novos casos, casos confirmados, "
    "pacientes",
    "deaths": "death, fatalities, 사망, 사망자, 사망자수, obitos, mortes",
    "hospitals": "hospital, general hospitals, private hospitals, 병원, 병원수, 종합병원, "
    "종합병원수, hospitais",
    "area_km2": "area, area sq km, land area, land area km2, area territorial, "
    "area territorial km2, 면적, 면적 km2",
    "population": "pop, inhabitants, residents, 인구, 인구수, 총인구, 총인구수, 주민등록인구, "
    "populacao, populacao residente, habitantes",
    "businesses": "firms, companies, 사업체, 사업체수, empresas",
    "public_centres": "public centers, public health centres, public health centers, 보건소, "
    "보건소수, centros saude, unidades mistas",
    "minimum": "minimum hospitals, min hospitals, 최소, minimo",
    "maximum": "maximum hospitals, max hospitals, 최대, maximo",
}
# These count only where no header has a spelling from above.
FALLBACKS = {
    "code": "id",
    "district": "name, city, town, microregion, 지역, 지역명, 행정구역, 행정구역별, "
    "행정구역(시군구)별, nome, cidade, microrregiao",
    "minimum": "min",
    "maximum": "max",
}
# These come last, and a column that does not fit its name is kept as text instead.
TENTATIVE = {
    "code": "fips, fips code, county fips, county fips code, geoid, county code",
    "district": "county name, area name, local authority",
    "deaths": "obitos p residenc",
    "latitude": "latitude, lat, 위도, latitud",
    "longitude": "longitude, lon, long, lng, 경도, longitud",
}
# In a list of sites these name the facility itself, and so outrank its County or District code.
_FACILITY = {
    "district": r"(facility|site|clinic|hospital)?name|facility|clinic|nome",
    "code": r"(facility|site|clinic|hospital)?(id|code)",
}
# A header with one of these anywhere in it may be the count meant. The singulars would also find
# Hospital beds and Year of death.
_MENTIONS = {
    "patients": r"patients|cases|(patient|case) ?count|notifications|casos|pacientes|환자",
    "deaths": r"deaths|death ?count|fatalities|obitos|mortes|사망자",
    "hospitals": r"hospitals|hospital ?count|hospitais|병원 ?(수|$)",
}
# Words that leave a header's meaning alone. Units such as "%" and "ha" are not among them.
_FILLER = re.compile(
    r"number|numero|num|no|n|count|total|of|d[aeo]|por|tb|tuberculos(is|e)|persons|people|"
    r"pessoas|결핵|명|개|개소|(19|20)\d\d년?"
)
# Under or over a header, these leave it whole, and these make it a part or a rate.
_WHOLE = re.compile(
    r"|km2|sqkm|all(ages|sexes|forms)?|both(sexes)?|totals|numbers|counts|abs(olute)?|ambos|todos|"
    r"ambossexos|ensemble|nombre|insgesamt|anzahl|totale|quantidade|qtd|overall|t|"
    r"gesamt|totaal|всего|[合総總总]?[計计]|[総總总][数數]|"
    r"[합소총]?계|(남녀)?전체|수|실수|인원|건"
)
_PART = (
    r"(fe)?males?|(wo)?men|masculino|feminino|homens|mulheres|[남여][자성]?|%|percent(age)?|"
    r"(crude |age.\w+ )?rates?|ratio|taxa|\w*[률율]|비중|구성비|ha|hectares|thousands?|millions?|"
    r"[천만]명|mil|'?000s?|(rates? )?p[eo]r [\d ,.]+\w*"
)
EUROSTAT = re.compile(r"(\w+,)*geo\\time(_period)?", re.I)
YEAR = re.compile(r"((?:19|20)\d\d)(?:\.0| ?년도?)?(?: ?[a-z]\)?| ?\([^\d()]*\)| ?\*+)?", re.I)


def essence(header: str) -> str:
    """What is left of a header without case, accents, punctuation, years and filler words."""
    words = re.findall(r"[^\W_]+|%", fold(unmarked(header[:200])))
    return "".join(word for word in words if not _FILLER.fullmatch(word)).removeprefix("결핵")


def _index(spellings: dict[str, str]) -> dict[str, str]:
    return {essence(s): name for name, text in spellings.items() for s in text.split(",")}


_TIERS = [
    _index({name: name for name in COLUMNS if name not in DEGREES}) | _index(SPELLINGS),
    _index(FALLBACKS),
    _index(TENTATIVE),
]
TENTATIVE_TIER = len(_TIERS) - 1


def look_up(header: str) -> tuple[str, int] | None:
    """Our name for a header and the tier of its spelling, from 0 for the surest, or None."""
    if EUROSTAT.fullmatch(header):
        return "code", 0
    key = "" if header.replace(".", "").isdigit() else essence(header)
    return next(((names[key], tier) for tier, names in enumerate(_TIERS) if key in names), None)


def facility_headers(headers: list[str]) -> dict[str, str]:
    """The first header that gives a site's own name, and the first that gives its own code."""
    return {
        name: header
        for header in reversed(headers)
        for name, pattern in _FACILITY.items()
        if re.fullmatch(pattern, essence(header))
    }


def is_whole(text: str) -> bool:
    """Whether a sub-header such as Total, Number or 2021 leaves its column a plain count."""
    plain = _WHOLE.fullmatch(essence(text)) or YEAR.fullmatch(text)
    return bool(plain) and any(map(str.isalnum, text))


def is_part(text: str, anywhere: bool) -> bool:
    """Whether a sub-header is, or with `anywhere` mentions, one sex, a rate or another unit."""
    pattern = rf"(.*\W)?({_PART})(\W.*)?" if anywhere else rf"\(?({_PART})\)?"
    return bool(re.fullmatch(pattern, fold(text[:200])))


def mentions(header: str, name: str) -> bool:
    """Whether a header speaks of a count, and not of one sex's share of it or of a rate."""
    words = fold(header).replace("_", " ")
    return bool(re.search(_MENTIONS[name], words)) and not is_part(words, anywhere=True)


def year_of(header: str) -> int | None:
    """The one year that a header names. A span, or a month of a year, is none."""
    years = set(re.findall(r"(?<![\d,.])(?:19|20)\d\d(?!\d)", header))
    spans = re.search(r"(19|20)\d\d ?[-–/~.] ?(?!0\b)\d", header)
    return int(years.pop()) if len(years) == 1 and not spans else None
