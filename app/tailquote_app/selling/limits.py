"""Holds a broker's order to the publication, and gives the terms that it is priced on."""

from tailquote import Contract, InputError, Terms
from tailquote.errors import amount
from tailquote.pricing.terms import Charges
from tailquote_app.errors import ForbiddenError
from tailquote_app.selling.order import BROKER_FIELDS, BROKER_TERMS, Order
from tailquote_app.selling.publication import Publication


def sum_insured(contract: Contract, terms: Terms) -> float:
    """The total of the quote's sums insured, or else of the contract's; 0 where it has none."""
    if terms.sites:
        return sum(site.sum_insured for site in terms.sites)
    return sum((terms.sums_insured or contract.sums_insured or {}).values())


def line(contract: Contract, terms: Terms) -> float | None:
    """Share × the lesser of limit and sums insured: what capacity counts. None with neither."""
    size = min(filter(None, (terms.limit, sum_insured(contract, terms))), default=None)
    return terms.share * size if size else None


def require_open_fields(order: Order) -> None:
    # Refused even where the value equals the published one, or a broker could guess the margin.
    closed = sorted(
        name for name in order.model_fields_set - BROKER_FIELDS if getattr(order, name) is not None
    )
    if closed:
        raise ForbiddenError(
            "term_is_fixed",
            f"A broker cannot set {', '.join(f'`{name}`' for name in closed)}: the published "
            "contract fixes that. Leave it out.",
            field=closed[0],
        )


def published_terms(order: Order, contract: Contract, publication: Publication) -> Terms:
    """The broker's cover with the publication's charges."""
    _require_size(order, contract, publication)
    _require_radii(order, publication)
    cover = {name: getattr(order, name) for name in BROKER_TERMS}
    charges = {name: getattr(publication, name) for name in Charges.model_fields}
    floor = publication.minimum_rate_on_line * (line(contract, order) or 0)
    charges["minimum_premium"] = max(publication.minimum_premium, floor)
    return Terms.model_validate(cover | charges)


def _require_radii(order: Order, publication: Publication) -> None:
    least, most = publication.min_radius_km, publication.max_radius_km
    for ring in order.rings or ():
        if least and most and not least <= ring.radius_km <= most:
            raise InputError(
                "radius_out_of_bounds",
                f"This contract is offered with rings of {least:g} to {most:g} km, and one has a "
                f"`radius_km` of {ring.radius_km:g}. Give a radius within those bounds.",
                field="rings",
            )


def _require_size(order: Order, contract: Contract, publication: Publication) -> None:
    if (most := publication.max_limit) and (order.limit is None or order.limit > most):
        raise InputError(
            "limit_too_high",
            f"This contract is offered with a `limit` of at most {amount(most)}. Give one that "
            "is no larger.",
            field="limit",
        )
    if (most := publication.max_sum_insured) and sum_insured(contract, order) > most:
        raise InputError(
            "sum_insured_too_high",
            f"This contract is offered for sums insured of at most {amount(most)} in all. "
            "Give sums that add up to no more.",
            field="sites" if order.sites else "sums_insured",
        )
    counts_lines = publication.has_capacity or publication.minimum_rate_on_line
    # Where sites are missing, the pricer asks for them.
    if counts_lines and line(contract, order) is None and not contract.ring_radii_km:
        raise InputError(
            "limit_required",
            "This contract is not offered with no `limit`. Give one.",
            field="limit",
        )
