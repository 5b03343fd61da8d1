"""Words that mark a missing value, a total, a note or a month, in the usual languages."""

import re

from iso4217 import Currency

from tailquote.data.values import NOT_KNOWN

MISSING_IN_TEXT = ("", "-", "–", "—", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL")
"""Not `NA` (North America, Namibia) or `None`, which are labels too."""

MISSING = frozenset(
    {word.lower() for word in MISSING_IN_TEXT}
    | {"na", "n.a.", "none", "nat", "<na>", "--", "\\n", "#na", "#nv", "#n/b", "#n/d", "#i/t"}
    | NOT_KNOWN
)
"""In lower case, for columns of numbers, dates or booleans."""

BOOLEANS = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "vero", "waar", "sand"), True) | (
    dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar", "falsk"), False)
)

_CODES = "|".join(sorted(currency.code for currency in Currency if currency.code))
CURRENCY = rf"(?:[A-Z]{{0,3}}[$£€¥₹₩₽₺₪₦₱₫฿]|{_CODES}|(?:[kK]r|S?Fr|Rs|KSh|Ksh)\.?|zł|Kč|Ft|円|元)"

POWERS_OF_TEN = {"%": -2, "k": 3, "tsd": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "million": 6} | (
    dict.fromkeys(("b", "bn", "mrd", "billion"), 9)
)
# Lower-case "mm" is rainfall.
SCALE = r"(?:%|[kKmMB]|MM|(?i:mn|bn|million|billion|(?:mio|mrd|tsd)\.?))"

_TOTAL = (
    r"(?:(?:grand|sub|sous|gran|overall)[- ]?)?"
    r"(?:totals?|totale?n?|totali|totales|totaux|totaal|totalt|sum|summe|somme|somma|suma|summa"
    r"|soma|gesamt(?:summe|ergebnis|betrag)?|insgesamt|zwischensumme|ergebnis|eindtotaal|i ?alt"
    r"|yhteensä|razem|ogółem|celkem|spolu|összesen|ukupno|skupaj|toplam|jumla|jumlah|σύνολο"
    r"|итого|всего|разом|合計|合计|総計|总计|總計|小計|小计|합계|총계|المجموع|الإجمالي|कुल)"
    r"(?: (?:général|general|geral|generale))?"
)
TOTAL_ALONE = rf"(?i)^\W*{_TOTAL}\W*$"
TOTAL_WITHIN = rf"(?i)^\W*(?:\w+\W+){{0,3}}{_TOTAL}(?:\W+\w+){{0,6}}\W*$"
"""A label such as "North total", but not a narrative that uses the word."""

STATISTIC = re.compile(
    r"(?i)(average|avg|mean|median|count|max(imum)?|min(imum)?|std\.? ?dev|standard deviation"
    r"|number of \w+|mittelwert|durchschnitt|anzahl|moyenne|promedio|gennemsnit|antal)\W*"
)
_QUALIFIER = (
    r"(?:(?:[0-9]+|two|three|four|five|seven|ten|twenty|thirty)[- ]?(?:years?|yrs?|y|months?|days?)"
    r"|[0-9]{4}(?: ?[-–/] ?[0-9]{2,4})?|long[- ]term"
    r"|annual|yearly|monthly|daily|seasonal|overall|period|weighted|rolling|moving|record|simple"
    r"|of|per|last|all|years?|months?|loss(?:es)?|claims?|values?|paid|incurred|cost|rain(?:fall)?)"
)
_MEASURED = (
    r"(?:averages?|avg|ave|means?|median|max(?:imum)?|min(?:imum)?|normals?|highest|lowest|count"
    r"|st(?:d|andard)?\.? ?dev(?:iation)?|std|sd|mittel(?:wert)?|durchschnitt|moyenne|promedio)"
)
_WHOLE_PERIOD = (
    r"(?:annual|ann|yearly|(?:full |whole )?year|all(?: years| months)?|season(?:al)?|ytd"
    r"|year to date|jahr(?:essumme)?|année|annuel|anual|año)(?: totals?| sum)?"
)
STATISTIC_LABEL = rf"(?i)^\W*(?:{_QUALIFIER}\W+){{0,3}}{_MEASURED}(?:\W+{_QUALIFIER}){{0,4}}\W*$"
"""Such as "Mean", "5-year average" or "Normal 1991-2020", but not "General average"."""
_SUMMARISES = (
    r"(?:averages?|avg|means?|median|max(?:imum)?|min(?:imum)?|largest|smallest|highest|lowest"
    r"|percentile|quantile|std|st\.? ?dev|standard deviation|variance|cv|skew(?:ness)?|aal|count"
    r"|(?:number|no\.?) of|burn(?:ing)? (?:cost|rate)|loss ratio|frequency|severity"
    r"|last [0-9]+ years|mittelwert|durchschnitt|moyenne|promedio)"
)
STATISTIC_WITHIN = rf"(?i)^\W*(?:\w+\W+){{0,3}}{_SUMMARISES}(?:\W+\w+){{0,4}}\W*$"
"""Such as "Average excl. 2012". A record may have these words too, so they prove nothing alone."""
RUNNING_TOTAL = (
    r"(?i)^\W*(?:balance\W+)?(?:(?:carried|brought)\W+(?:forward|fwd|over|down)|[bc]/(?:f|fwd|d)"
    r"|cumul(?:ative)?|running (?:balance|sum|total)|übertrag|à reporter|suma y sigue)"
    r"(?:\W+(?:total|paid|incurred|from|to|date|page|[0-9]+))*\W*$"
)
"""Such as "Carried forward", at the foot of a page, but not "Cumulative trauma"."""
NOT_A_LOSS = (
    r"(?i)^\W*(?:\w+\W+){0,2}(?:polic(?:y|ies)|premiums?|limits?|sums? insured|exposure|budget"
    r"|deductible|retention)\b"
)
"""Such as "Premium 2019", whose amount may stand in the column of losses."""
SEASON_LABEL = (
    r"(?i)^\W*(?:yr|winter|spring|summer|autumn|fall|djf|mam|jja|jjas|son|ond|[qh][1-4]"
    r"|[a-z]{3,9} ?[-–] ?[a-z]{3,9})\W*$"
)
"""Several months, in a column whose other rows are single ones."""
PERIOD_LABEL = rf"(?i)^\W*(?:[0-9]{{4}}\W+)?{_WHOLE_PERIOD}(?:\W+[0-9]{{4}})?\W*$"
"""Such as "Annual", on a row that stands for several of the others."""
SUMMARY_TITLE = re.compile(
    r"(?i)\b(summary|totals?|subtotals|breakdown|recap\w*|statistics|pivot|row labels|sum of"
    r"|zusammenfassung|übersicht|résumé|récapitulatif|resumen)\b|^\W*(\w+ ){0,2}(by|per) \w+"
)
HEADING = re.compile(
    r"(?i).*:$|[^\d:]{2,30}: |((policy|accident|underwriting|treaty|calendar|loss|fiscal) )?"
    r"(year|period)\b|(uw ?y|[apf]y) ?\d{2,4}\b"
)
"""The start of a line that introduces a group of rows."""
CALENDAR_NAME = re.compile(
    r"(?i)(?<![a-z])(years?|yr|yyyy|months?|mon?|mth|mm|days?|dy|dd|hours?|hr|hh|weeks?|wk|dekad"
    r"|season|quarter|period|date|time|jahr|monat|tag|année|mois|jour|año|mes|d[ií]a)(?![a-z])"
)
SIMULATION_NAME = re.compile(r"(?i)(?<![a-z])(sim\w*|trial|iter\w*|run|scenario|sample)(?![a-z])")
IDENTIFIER_NAME = re.compile(
    r"(?i:(?<![a-z])(id|no|nr|num|number|ref|code|serial|item|line|s/?n)\W*$)|[a-z]I[dD]$|#"
)
REFERENCE = r"^\S*[0-9]\S*$"
"""One word with a digit, such as C-1009."""
NOTE = re.compile(
    r"(?i)[*#©†]+ ?\w+ |\(?\d+ (rows?|records?)\b|(sources?|notes?|quelle|hinweis|anmerkung|stand"
    r"|kilde|fuente|fonte|bron|remarque|generated|exported|printed|prepared|created|page|end of"
    r"|confidential|copyright)\b"
)
RULER = re.compile(r"[-=_*`~ ]{3,}")
NOT_YET_KNOWN = re.compile(
    r"(?i)pending|unknown|open|closed|nil|tb[acd]|to be \w+|not (yet )?\w+|see \w+|\?+|#.+[!?]"
)
_MEASURE = (
    r"(?:[cmk]?m|ft|feet|in|inch(?:es)?|mi|miles?|nm|nmi|nmiles?|met(?:er|re)s?|ha|acres?|bu|t"
    r"|tonnes?|tons?|k?g|lbs?|l|kts?|kn|knots?|mph|kph|kmh|mb|mbar|millibars?|[hk]?pa|inhg|[km]?wh?"
    r"|mj|cfs|cumecs?|s|sec|seconds?|min|h|hrs?|hours?|d|days?|months?|yr|years?|utc|pct|percent"
    r"|[°º] ?[cfnew]?|celsius|fahrenheit|kelvin|deg(?:rees?)?(?:[_ ]?(?:[cfnet]|north|east|true))?"
    r")[23²³]?"
)
UNIT = re.compile(
    rf"[(\[].*[)\]]|{RULER.pattern}|(?i:in )?(?:{SCALE} ?)?{CURRENCY} ?(?:{SCALE}|'?000s?)?"
    rf"|%|#|[CFK]|(?i:{_MEASURE}(?: ?(?:/|per) ?{_MEASURE})?(?: {_MEASURE}-[123])?)"
    r"|(?i:[dmyjt]{2,4}[-/.]?[dmyjt]{2,3}[-/.]?[dmyjt]{2,4}(?:[ T]hh:mm(?::ss)?)?|hh:?mm(?::ss)?)"
)

_MONTH_NAMES = (
    "jan january januar jänner januari janv janvier ene enero gen gennaio janeiro",
    "feb february februar februari fév févr février fevr febrero febbraio fev fevereiro",
    "mar march mär märz mrz maart mrt mars marts marzo março",
    "apr april avr avril abr abril aprile",
    "may mai maj mei mayo mag maggio maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august augusti augustus août aout ago agosto",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember des desember déc décembre dic diciembre dicembre dezembro",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
