"""OCC symbols, such as XYZ270716C00020000: the root, the expiry, C or P, and the strike in thousandths."""

import re
from datetime import date

EXAMPLE = "XYZ   270716C00020000"
_OCC_SYMBOL = re.compile(r"(?:O:|[.])?([A-Z0-9]{1,6}) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII)


def is_symbol(text: str) -> bool:
    return _OCC_SYMBOL.fullmatch(text.strip().upper()) is not None


def read_symbol(symbol: str) -> tuple[str, date, int, bool]:
    """Its root, expiry, strike and whether it is a call. It may be padded or not, and have any vendor's prefix."""
    found = _OCC_SYMBOL.fullmatch(symbol.strip().upper())
    if found is None:
        raise ValueError(f"{symbol!r} is not an OCC symbol such as {EXAMPLE!r}")
    root, year, month, day, right, strike = found.groups()
    if int(strike) % 10:
        raise ValueError(f"{symbol!r} has a strike that is not a whole number of cents")
    try:
        return root, date(2000 + int(year), int(month), int(day)), int(strike) // 10, right == "C"
    except ValueError:
        raise ValueError(f"{symbol!r} has no valid YYMMDD expiry") from None


def symbol_of(root: str, expiry: str, strike: int, call: bool) -> str:
    """Unpadded. `expiry` is YYYYMMDD, with or without dashes."""
    return f"{root}{expiry.replace('-', '')[2:]}{'C' if call else 'P'}{10 * strike:08}"


def unpadded(symbol: str) -> str:
    root, expiry, strike, call = read_symbol(symbol)
    return symbol_of(root, expiry.isoformat(), strike, call)
