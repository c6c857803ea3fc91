"""What headings, and the names of a matrix's outer rows, mean."""

import re
from functools import lru_cache

# Pairs that name the row column and the col column outright, in that order.
PAIRS = (("row", "col"), ("row", "column"), ("rows", "cols"), ("source", "target"), ("from", "to"))

# Each meaning's pattern is for the heading's `key`, less any unit in brackets.
_BY_KEY = {
    # A side of a network.
    "end": r"(row|col|column|source|target|from|to|src|dst|dest|destination|left|right|top"
    r"|bottom|lower|higher"
    r"|upper|plant|planta|plante|pflanze|pollinator|polinizador|pollinisateur|visitor|flower|insect|animal|bee"
    r"|bird|besucher|best[a\xe4]e?uber|visitante|visiteur|wirt|hote|hospedador|host|parasite|parasitoid|prey"
    r"|predator|resource|consumer|herbivore|frugivore|disperser|fungus|virus|user|item|movie|product|customer"
    r"|author|paper|actor|film|person|people|woman|women|event(?!id)|group|member|document|doc|term|word|gene"
    r"|protein|disease|drug|tag|company|director|student|course|committee|project|voter|legislator|senator|bill"
    r"|ballot|rollcall|rollnumber|(node|vertex|var|id|mode)[12ab])s?(id|no|name|gen|genus|species|sp|taxon|taxa|node|label|level){0,2}",
    # A column of names, which may or may not be a side.
    "label": r"(species|sp|taxon|taxa|name|label|otu|asv|subject|respondent|scientific|binomial)s?(id|name)?",
    # Where a sample was taken: a side beside species, but a mere circumstance beside two sides.
    "site": r"(site|sample|plot|parcel|parcela|parcelle|station|quadrat|releve|transect|locality"
    r"|location|island|lake|standort"
    r"|sitio|eventid)s?(id|no|name|code|number)?",
    "circumstance": r"type|observer|habitat|method|protocol|sex|stage|status|unit|evidence",
    "remark": r"(note|comment|remark|reference|citation|abstract|url)s?",
    "weight": r"(n|no|num|number|numberof|noof|total|edge|link|interaction|visit"
    r"|individual)?(weight|count|freq"
    r"|frequency|value|visit|interaction|abundance|strength|rating|peso|poids|gewicht|anzahl)s?|n|w|wt"
    r"|(n|n\xba|no|nb|num|numero|nombre)de(visitas|visites|individuos|individus)",
    "answer": r".*(vote|cast|answer|response|position|stance|choice)s?(code|cast|type)?",
    "time": r"(unix|start|end|event|sampling|survey)?(time|timestamp|timeset|date|datetime|year"
    r"|month|day|hour"
    r"|week)|ts|t|doy|julian(day|date)?|datum|jahr|uhrzeit|fecha|annee",
    "coordinate": r"(decimal)?(lat|lon|long|lng|latitude|longitude)(dd)?|utm[xyen]?|easting"
    r"|northing|[xy](coord)?",
    # What is measured at a site, on a sample or along a gene, and is no count of partners.
    "covariate": r"(mean|max|min|air|water|soil|gene|sampling|trap|plot)?(depth|elevation|elev"
    r"|altitude|alt|slope"
    r"|aspect|area|temp|temperature|ph|moisture|humidity|salinity|wind|cloud|rainfall|effort|duration|minutes"
    r"|hours|days|nights|round|(tree|shrub|herb|moss|total|canopy)?(layer|stratum|cover(.*layer)?)|replicate|rep|length|start|end|age|flowers|(floral|flower|plant)?abundance)",
    "index": r"|x|1|unnamed\d+|index|id|no|nr|edgeid|record|recordid|rowid|rownames?|rownumber",
    "total": r"(grand|row|col|column|marginal|sub)?(total|totale|totaal|totais|totaux)(s|es"
    r"|general|geral|result)?"
    r"|(row|col|column)sums?|gesamt(ergebnis|summe)?|numofhostssampled",
    # A word that a total may have, and a vertex too.
    "sum": r"|all|sums?|summe|suma|soma|somme|tot|margin|n|abundance|frequency|(sub)?(total|sum).*|.*total",
    "statistic": r"mean|average|median|sd|stdev|(species)?richness|degree|(percent|percentage"
    r"|pct|proportion|share)"
    r"(of)?(total|visits?)?|(n|no|num|number)(of)?(species|spp|taxa|otus|partners|links|plants|visitors"
    r"|pollinators|hosts)|(total|sum)(of|no|noof|number|numberof)?(visit|count|interaction|individual|record"
    r"|abundance|specie|read)s?",
    "rank": r"(taxon|taxonomic|taxonomy)?(rank|level|lvl)",
}
# These need the heading's words apart, or its signs.
_BY_TEXT = {
    # `registry_id` and `StockCode` are ids; `aphid` is not.
    "id": r"(.*[\W_]|)(?i:id|code|key|no|nr)s?\.?|.*[\W_](?i:number)|.*[a-z](Id|ID|Code|No)"
    r"|(?i:(species|taxon|tax|site|plot)(id|code))",
    "effort": r"(?i:(numbers?|no|n|nb|num|frequency|hours|days)[\W_]+of[\W_].*|(numbers?|num|nb"
    r"|total)[\W_]+[a-z].*"
    r"|.*\b(effort|examined|sampled|surveyed|inspected|dissected)\b.*|sample[\W_]size)",
    "statistic": r"%.*",
    # Web of Life's margin is spelled with a stray quote.
    "total": r'Abundance"',
    "otu": r"#\s?(OTU|Feature) ?ID",
}
_UNIT = re.compile(r"(?<=\S)\s*[(\[][^(\[]*[)\]]$")
_PATTERNS = [[(name, re.compile(each)) for name, each in table.items()] for table in (_BY_KEY, _BY_TEXT)]
# No familiar heading is longer, and the patterns would be slow on a cell of prose.
_LONGEST = 80


def key(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold().replace("\xe9", "e")))


@lru_cache(maxsize=4096)
def meanings(text: str) -> frozenset[str]:
    if len(text) > _LONGEST:
        return frozenset()
    forms = zip((key(_UNIT.sub("", text)), text), _PATTERNS, strict=True)
    return frozenset(name for form, table in forms for name, pattern in table if pattern.fullmatch(form))


def means(text: str, *names: str) -> bool:
    return not meanings(text).isdisjoint(names)


def is_familiar(text: str) -> bool:
    """Whether it is a common heading. A single letter may as well be a name."""
    return len(text) > 1 and means(text, "end", "label", "site", "id", "weight", "time")


def pair_among(texts: list[str]) -> tuple[int, int] | None:
    """The places of two headings such as "source" and "target"."""
    keys = list(map(key, texts))
    return next(
        ((keys.index(row), keys.index(col)) for row, col in PAIRS if row in keys and col in keys), None
    )
