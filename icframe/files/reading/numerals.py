"""Numbers as people and statistical offices write them."""

import math
import re
from typing import Literal, NamedTuple, TypeAlias

Mark: TypeAlias = Literal[".", ","]

_MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "-", "--", "---", "‐", "‑", "‒", "–", "—", "―", "−"}
    | {"n/a", "na", "n.a.", "n.a", "n.d.", "nan", "null", "<na>", "н/д", "н.д.", "н. д.", "н/а"}
    | {"n.s.", "n.m.", "nm", "n/m", "n.d", "s/d", "@na", "#error", "#error!", "#missing"}
    | {"#n/d", "#nv", "#yok", "k.a.", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")}
    | {"х", "×", "к", "немає даних", "нет данных"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"}
    | {"#н/д", "#дел/0!", "#знач!", "#ссылка!", "#имя?", "#число!", "#пусто!"}
    | {"#ділення/0!", "#значення!", "#посилання!", "#ім’я?", "#ім'я?"}
)
_MINUS = r"\-−–‒‑"
_CODES = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP GHS HKD HUF IDR ILS INR IRR "
    "JOD JPY KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RMB RON RSD RUB "
    "SAR SEK SGD THB TND TRY TWD UAH USD VND ZAR"
)
_CURRENCY = (
    # A question mark is what is left of a sign such as ₹ in a file whose encoding lacks it.
    r"\?(?= ?[0-9])|"
    r"[A-Z]{0,2}\$|[£¥￥₠-₿฿৳﷼元円원đ]|(?:грн|руб|лв|тг|Rp|Rs|kr|Tk)\.?|zł|Kč|Ft|lei|TL|RM|S/\.?|"
    + _CODES.replace(" ", "|")
)
# East Asian keyboards type full-width digits and signs. Arabic and Persian have their own.
_SIGNS = str.maketrans(
    "０１２３４５６７８９．，－＋（）％٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹٫٬٪",
    "0123456789.,-+()%01234567890123456789.,%",
    "\u200b",
)
# k, m, B and bn after a number are multipliers, not flags, and must not be dropped.
_FLAG = r" (?!bn$)(?:[a-jln-zAC-JLN-Z]|[b-fnpr-uz]{2,3})| ?\([a-jln-z]\)"
_FOOTNOTE = r" ?(?:[*†‡]+|[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]+[⁾)]?|\[\w{1,2}\])| \d\)"
_TRAILER = re.compile(f"(?:{_FOOTNOTE}|{_FLAG})$")
_NUMERAL = re.compile(
    rf"(?P<c1>%|{_CURRENCY})? ?(?P<open>\()? ?(?P<sign>[+{_MINUS}])? ?(?P<c2>%|{_CURRENCY})? ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?[.,]?)(?:[eE](?P<power>[+\-−]?[0-9]{1,3}))?"
    rf"(?P<after>[{_MINUS}])? ?(?P<u1>%|{_CURRENCY})? ?(?P<close>\))? ?(?P<u2>%|{_CURRENCY})?"
)
_GROUPED = r"[1-9][0-9]{0,2}(?P<group>[%s'’ ])[0-9]{3}(?:(?P=group)[0-9]{3})*"
_DIGITS = {
    ".": re.compile(
        rf"(?:[0-9]*|{_GROUPED % ','}|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:\.[0-9]*)?"
    ),
    ",": re.compile(rf"(?:[0-9]*|{_GROUPED % '.'})(?:,[0-9]*)?"),
}
_PLAIN = re.compile(r"-?[0-9]{1,15}\.(?:[0-9]{1,2}|[0-9]{4,30})")
_TRUTH = {"true": "1", "false": "0"}


class Numeral(NamedTuple):
    """A number's value under each decimal mark that could have written it, and its trimmings."""

    readings: dict[str, float]
    unit: str = ""
    flagged: bool = False

    @property
    def mark(self) -> str:
        """The decimal mark that it proves, if it proves one."""
        return next(iter(self.readings)) if len(self.readings) == 1 else ""

    @property
    def ambiguous(self) -> bool:
        """Whether its value depends on the decimal mark, as that of 1,234 does."""
        return len(set(self.readings.values())) > 1


def is_missing(text: str) -> bool:
    """Whether a cell is a mark for "no value", flagged or not."""
    text = " ".join(text.split())
    # Statements and accounting formats dress a dash up as an amount: "( - )", "- ₴".
    if re.fullmatch(rf"(?:{_CURRENCY})? ?\(? ?[{_MINUS}—] ?\)? ?(?:{_CURRENCY})?", text):
        return True
    text = text.lower()
    # Bloomberg and Datastream follow their mark with a reason.
    return (
        text in _MISSING
        or text.startswith(("#n/a ", "$$er"))
        or bool(re.fullmatch(r"(?::|\.\.\.?|…) ?(?:[a-z]{1,3}|\d\)|\*+|[¹²³])", text))
    )


def read_numeral(text: str) -> Numeral | None:
    """What a cell says as a number, or None if it is no number in any locale."""
    if _PLAIN.fullmatch(text):
        return Numeral({".": float(text)})
    text = " ".join(text.translate(_SIGNS).split()).removeprefix("'")
    if text.endswith((",-", ".-")) and re.match(_CURRENCY, text):
        # After a currency, "1.200,-" is a round sum and not a negative one.
        text = text[:-1] + "0"
    if len(text) > 400:
        return None
    text, flagged = _TRUTH.get(text.lower(), text), False
    found = _NUMERAL.fullmatch(text)
    for _ in range(2):
        if not found or bool(found["open"]) != bool(found["close"]):
            text, flagged = _TRAILER.sub("", text), True
            found = _NUMERAL.fullmatch(text)
    if not found or bool(found["open"]) != bool(found["close"]):
        return None
    units = [found[name] for name in ("c1", "c2", "u1", "u2") if found[name]]
    signs = [found[name] for name in ("open", "sign", "after") if found[name]]
    if len(units) > 1 or len(signs) > 1:
        return None
    power = int((found["power"] or "0").replace("−", "-")) - 2 * (units == ["%"])
    sign = "-" if signs and signs != ["+"] else ""
    readings = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(found["digits"]):
            plain = re.sub(f"[^0-9{mark}]", "", found["digits"]).replace(",", ".")
            readings[mark] = float(f"{sign}{plain}e{power}")
    if not readings or not all(map(math.isfinite, readings.values())):
        return None
    return Numeral(readings, units[0].rstrip(".") if units else "", flagged)


def looks_numeric(cell: object) -> bool:
    """Whether a cell is a number in some locale."""
    if isinstance(cell, str):
        return read_numeral(cell) is not None
    return isinstance(cell, int | float) and cell == cell
