"""The words that tables use for their columns, totals, units and notes."""

import re
import unicodedata

_PLACE = (
    "zone area tract county district municipality region patch city town place location taz "
    "msoa lsoa oa sa ward commune gemeinde kreis municipio zona geo block group state lga dzn"
)
_CODE = "id code cd fips geoid key no number name nm label codigo of de du usual the"
_PEOPLE = "total tot all number num no nb of de in estimate estimated est size count sum"


def _named(core: str, filler: str = "") -> re.Pattern[str]:
    """Headers made of a core word, with any filler words and years around it."""
    rest = "|".join([*filler.split(), r"\d"])
    words = "|".join(core.split())
    return re.compile(f"({rest})*({words})({words}|{rest})*")


# Each role has a list of patterns. A later one counts only if no header fits an earlier one.
FLOW_ROLES = {
    "home": [
        _named(
            "home origin orig ori from residence source src lives? living hgeocode ozone otaz "
            "wohnort herkunft von domicile origine origen origem residencia",
            f"{_PLACE} {_CODE} in",
        )
    ],
    "work": [
        _named(
            "work workplace destination dest dst to target employment job wgeocode dzone dtaz "
            "worksin arbeitsort ziel nach travail destino trabajo trabalho",
            f"{_PLACE} {_CODE}",
        )
    ],
    "count": [
        _named(
            "commuters workers count flows? trips people persons jobs employed employees "
            "travell?ers total number value weight volume freq frequency estimate amount "
            "observation pendler insgesamt anzahl flux navetteurs personas trabajadores viajes",
            f"{_PEOPLE} commuting commuter worker daily obs",
        ),
        re.compile("n|s000|n(commuters|workers|trips|people)"),
    ],
}
_INITIAL = "initial initially init start number of"
ZONE_ROLES = {
    "zone": [
        _named("zone patch zona", "id code no number key"),
        _named("geoid fips geocode code cd taz ags codgeo codigo", f"{_PLACE} id geography"),
        _named(_PLACE.replace(" area", "").replace(" state", ""), "id census no number"),
        re.compile("id|areaid"),
        _named("name geography", _PLACE),
        re.compile("area|state|country"),
    ],
    "population": [
        _named(
            "population pop residents inhabitants einwohner einwohnerzahl bevolkerung "
            "habitants poblacion habitantes populacao popolazione",
            f"{_PEOPLE} resident usual census",
        ),
        re.compile("n|people|persons|allpersons|allages"),
    ],
    "name": [
        re.compile("(zone|patch)?name"),
        _named("name nm label nom nombre", f"{_PLACE} geographic geography"),
    ],
    "beta": [_named("beta β transmissionrate", "rate value")],
    "kappa": [_named("kappa κ", "rate value")],
    "gamma": [_named("gamma γ recoveryrate", "rate value")],
    "tau": [_named("tau τ", "rate value")],
    "psi": [_named("psi ψ", "rate value")],
    "mu": [_named("mu μ", "rate value")],
    "exposed": [_named("exposed", _INITIAL), re.compile("e0|initiale")],
    "infectious": [
        _named("infectious infected infections cases seeds?", _INITIAL),
        re.compile("i0|initiali|initial"),
    ],
    "recovered": [_named("recovered immune", _INITIAL), re.compile("initialr")],
    "longitude": [_named("longitude long lon lng", "centroid centre center intpt")],
    "latitude": [_named("latitude lat", "centroid centre center intpt")],
    "x": [_named("x easting", "centroid coord coordinate km m")],
    "y": [_named("y northing", "centroid coord coordinate km m")],
}
# Only as capitals: a small i is as likely to number the rows.
COMPARTMENTS = {"exposed": "E", "infectious": "I", "recovered": "R"}

_TOTAL = (
    "(grand |sub ?)?(total|totals|totale|totaal|totalt)|gesamt|insgesamt|summe|gesamtergebnis"
    "|итого|всего|合計|合计|总计|総計|합계"
)
TOTAL = re.compile(rf"({_TOTAL})\b.*|.* ({_TOTAL}):?", re.IGNORECASE)
MAYBE_TOTAL = re.compile(
    "(sum|all|overall|ensemble)( (zone|area|tract|countie|district|region|municipalitie|place"
    "|origin|destination|home|workplace)s)?:?",
    re.IGNORECASE,
)
EVERY_KIND = re.compile(rf"({_TOTAL}|all|both)\b(?! other)([ :].*)?", re.IGNORECASE)
YEAR = re.compile(r"(19[5-9]|20[0-4])\d")
AT_HOME = re.compile("home|casa|hogar|domicile|wohnen|wohnung|thuis", re.IGNORECASE)
PURPOSE = re.compile("purpose|activi|motiv|motif|zweck", re.IGNORECASE)
FROM = re.compile("orig|from|start|von|^o_", re.IGNORECASE)
PART_OF_PEOPLE = re.compile(
    r"\bage|^age|sex|gender|alter|geschlecht|edad|leeftijd|ethnic", re.I
)
RECORDS = re.compile("count|n|freq(uency)?", re.IGNORECASE)
PERIOD = re.compile("(census|survey|ref)?(year|date|period|timeperiod|jahr|annee|ano)")

_NOTE_WORDS = (
    "sources?|notes?|footnotes?|quelle|hinweis|stand|fuente|fonte|nota|copyright|licen[cs]e"
    "|exported|generated|created|downloaded|extracted|retrieved|updated|last updated|end of"
)
NOTE_START = re.compile(rf"({_NOTE_WORDS})\b|[#*©†‡]|```|~~~|//|\(\d+ rows?", re.IGNORECASE)
CERTAIN_NOTE = re.compile(rf"({_NOTE_WORDS}) ?:|# |©", re.IGNORECASE)
MISSING = re.compile(r"n\.?/?a\.?|nan|null|none|[-–—.:?x*]+|\([a-z]\)|#.*[!?a]", re.IGNORECASE)
UNIT = re.compile(
    r"[(\[].*[)\]]|.*\b(persons?|people|count|number|units?|estimate|total|residents"
    r"|inhabitants|commuters|workers|population|anzahl|personen|integer|thousands)\b.*",
    re.IGNORECASE,
)
SCALED = re.compile(
    r"thousand|million|hundreds|tausend|millier|percent|%|\bshare|\bper km"
    r"|(?<![\w,.])(1[,. ]?)?000(s|'s)?\b|[(\[](k|m|mn|tsd\.?)[)\]]",
    re.IGNORECASE,
)
NOT_DAILY = re.compile(r"week|month|year|annual|hour|percent|%|[(\[]days[)\]]|^days$", re.I)


def squashed(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


def header_word(header: str) -> str:
    """What the patterns are matched against: a header without its unit in brackets."""
    # The Australian census marks the usual residence and the place of work so.
    header = header[:200].replace("(UR)", "residence").replace("(POW)", "workplace")
    bare = squashed(re.sub(r"[(\[].*?[)\]]|(per|/)[ _]?day", "", header, flags=re.I))
    return bare if len(bare) <= 48 else ""
