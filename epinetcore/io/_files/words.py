"""The whole words of a header, and what they say of its column."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CASES = _words(
    "cases case confirmed confirm confirmations incidence incident infected infections infection "
    "positive positives positivi positivos falle faelle fall fallzahl fallzahlen erkrankungen "
    "erkrankte infektionen infizierte casos caso casi cas confirmados confirmes notifications"
)
AMOUNTS = _words("n i count counts value values freq frequency number num total anzahl sum")
OTHER_EVENTS = _words(
    "death deaths dead died deceased fatal fatalities hosp hospital hospitalized hospitalised "
    "hospitalizations hospitalisations hospitalization hospitalisation hospitalizados admissions "
    "icu recovered recoveries recovery recuperados test tests tested testing tote todes todesfall "
    "fallecidos deces deceduti genesen vaccinated doses"
)
CUMULATIVE = _words(
    "cum cumul cumulative cumulated cumulatively cumsum accumulated running todate ytd kum "
    "kumuliert kumulierte kumulativ kumulative acumulado acumulados "
    "cumule cumules cumulativi"
)
TOTAL = _words("total totals totale totali totales tot")
NEW = _words("new newly neu neue nuevos nuevo nouveaux nuovi novos")
PER_STEP = _words("daily weekly incidence incident diarios taglich")
NEGATIONS = _words("non not nicht")
PREVALENCE = _words("bed active current currently prevalence prevalent occupied")
RATES = _words(
    "rate rates percent percentage pct proportion ratio share positivity inzidenz capita tasa taux"
)
SMOOTHED = _words("avg average mean rolling moving smoothed ma")
IDS = _words("id ids uid uuid identifier")
NUMBERING = _words("no nr num number nummer numero")
PEOPLE = _words("case patient person subject participant individual record row fall caso serial")
ROW_NUMBERS = _words("index unnamed rownames obs")
GROUPS = _words(
    "region state country county province district city place location area site ward fips zip "
    "code sex gender age group stratum bundesland land kreis ccaa nation territory canton zone "
    "town village municipality department prefecture provincia regione pais facility school"
)
TRAITS = _words(
    "age alter edad year years month fips lat latitude lon long longitude code zip postcode pop "
    "population loc sex gender weight height bmi temperature duration delay status type class "
    "classification category outcome by infector"
)
DATES = _words("date dates datum fecha onset")
BIRTH = _words("birth dob born geburt geburts nacimiento")
VERSIONS = _words("asof version vintage issue snapshot")
YEARS = _words("year yr yyyy jaar jahr ano anio annee anno")
SEASONS = _words("season saison")
MONTHS = _words("month mon mm maand monat mes mois mese")
WEEKS = _words("week weeks wk ww ew kw woche semana semaine settimana")
DAYS = _words("day days dd dag tag dia jour giorno doy")
STEPS = _words("t time generation")
# These may stand beside a word for a time without changing what it is.
TIME_QUALIFIERS = NUMBERING | _words(
    "of the epi epidemiological epidemiologica epidemic iso mmwr cdc calendar kalender melde "
    "report reporting reported rep notification onset outbreak study index since start"
)
_FILLERS = _words("of per to covid flu influenza lab reported all probable suspected")

KNOWN = frozenset().union(
    *(CASES, AMOUNTS, OTHER_EVENTS, CUMULATIVE, TOTAL, NEW, PER_STEP, NEGATIONS, PREVALENCE, RATES),
    *(IDS, PEOPLE, ROW_NUMBERS, GROUPS, TRAITS, DATES, BIRTH, VERSIONS, YEARS, SEASONS, MONTHS),
    *(WEEKS, DAYS, STEPS, TIME_QUALIFIERS, _FILLERS, ["in", "erkrankungs"]),
)
OF_COUNTS = CASES | AMOUNTS | CUMULATIVE | TOTAL | NEW | PER_STEP | NEGATIONS | _FILLERS
_PHRASES = {"to date": "todate", "as of": "asof"}


@lru_cache(maxsize=1 << 12)
def words_of(name: str) -> tuple[str, ...]:
    """In lower case and without accents. "newCases", "new_cases" and "newcases" are alike."""
    letters = unicodedata.normalize("NFKD", name[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u0300-\u036f]", "", letters))
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))
    for phrase, word in _PHRASES.items():
        text = re.sub(rf"\b{phrase}\b", word, text)
    return tuple(word for run in text.split() for word in _known_parts(run) or [run])


@lru_cache(maxsize=1 << 12)
def _known_parts(run: str) -> tuple[str, ...]:
    """Letters are cut into words only if nothing is left over, so "pneumonia" holds no "neu"."""
    if run in KNOWN:
        return (run,)
    for cut in range(min(len(run) - 2, 20), 1, -1):
        if run[:cut] in KNOWN and (rest := _known_parts(run[cut:])):
            return (run[:cut], *rest)
    return ()


def says(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words_of(name))


def says_only(name: str, vocabulary: frozenset[str]) -> bool:
    """Numbers aside, as in "V1" or "COVID-19"."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    return bool(words) and vocabulary.issuperset(words)
