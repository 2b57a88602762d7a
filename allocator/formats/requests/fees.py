"""This module calculates the fee of a request whose row states none."""

from dataclasses import replace

from allocator.domain.prices import calculate_fee, charges_of
from allocator.domain.request import Request
from allocator.formats.io.findings import quoted
from allocator.formats.io.sheet import Row
from allocator.formats.rulebooks.loading import LoadedRules


def with_calculated_fee(request: Request, rules: LoadedRules, row: Row) -> Request:
    """Give the request with its fee. If that cannot be calculated, report the row and give the request as it is."""
    try:
        cents = calculate_fee(request, rules.network, rules.books, rules.prices)
    except ValueError as error:
        cause = _why_charges_give_no_fee(request, rules) or error
        row.error("fee_eur", f"the fee cannot be calculated: {cause}")
        return request
    is_estimated = rules.prices is not None  # charges alone are exact
    return replace(request, fee_cents=cents, fee_estimated=is_estimated)


def _why_charges_give_no_fee(request: Request, rules: LoadedRules) -> str:
    """Give the cause if charges apply but add nothing to the fee. A path without a fee would weigh nothing."""
    if rules.prices:
        return ""
    charges = [charge for charge, _ in charges_of(request, rules.books)]
    if not charges:
        return ""
    columns = dict.fromkeys(f"`{column}`" for charge in charges if charge.decides for column in charge.per)
    billed = " and ".join(quoted(charge.name) for charge in charges if not charge.decides)

    text = "the charges that decide conflicts come to 0 for this train, and a fee must be above 0. "
    if columns:
        text += f"Give a number above 0 in {' or '.join(columns)}, or give `fee_eur`; "
    else:
        text += "Give `fee_eur`; "
    text += "0.01 will do if nothing is due"
    if billed:
        text += f" but {billed}, which is billed on top"
    return text
