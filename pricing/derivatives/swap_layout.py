"""The terms of a swap and of its legs."""

from dataclasses import replace

from phrases import Phrase
from pricing.cells import Flag
from pricing.derivatives import layout
from pricing.derivatives.codes import (
    CURRENCIES,
    DOLLAR_RATES,
    INFLATION,
    LISTED,
    Base,
    Basis,
    Correction,
    Curve,
    FirstMonth,
    Flow,
    ForwardIndex,
    Projection,
    Tenor,
)
from pricing.derivatives.description import Date, NotNegative, Rows, Ticker, When, Whole, filled, term
from pricing.derivatives.layout import DATE, FOREIGN, PERCENTAGE, QUOTE, RATE, only
from tabular.fields import Code


def _on(*curves: Curve) -> When:
    return When("index", curves)


_CURVES = {"CDI": Curve.DI, "Prefixado": Curve.PRE, "SOFR-TERM-CME": Curve.TERM_SOFR}

LEG_TERMS = (
    term("index", Phrase("Index"), Code(Curve, _CURVES), required=True),
    term("underlying", Phrase("Underlying"), Ticker(), _on(Curve.CURRENCY, *LISTED), required=True),
    term(
        "percentage",
        Phrase("Percentage"),
        PERCENTAGE,
        When("index", (Curve.PRE, Curve.LIBOR, Curve.SOFR), negated=True),
        help=Phrase("100 if empty."),
        rule=Phrase("A fixed, LIBOR or SOFR leg takes no percentage (§4.2 and §4.3)."),
    ),
    term("rate", Phrase("Rate"), RATE, help=Phrase("The fixed rate, or the spread, in percent a year.")),
    term("day_count", Phrase("Day count"), Code(Basis), help=Phrase("If empty, the usual one for the index.")),
    term("tenor", Phrase("Tenor of the rate"), Code(Tenor), _on(Curve.LIBOR, Curve.TERM_SOFR), required=True),
    term(
        "lag",
        Phrase("Lag of the quote"),
        Whole(0, 5),
        _on(*CURRENCIES, *LISTED, Curve.IPCA, Curve.TERM_SOFR),
        help=Phrase("In business days, or in months for IPCA. 1 if empty."),
        rule=Phrase("The book fixes the lag of this index (§4.2)."),
    ),
    term(
        "initial_quote",
        Phrase("Initial quote"),
        QUOTE,
        _on(*CURRENCIES, *LISTED, *INFLATION, *DOLLAR_RATES),
        help=Phrase("If empty, the published one. For LIBOR and SOFR, it is the dollar’s."),
    ),
    *only(
        _on(*CURRENCIES, *LISTED),
        Phrase("Limiters and averages are only for a currency, share, commodity, index or ETF (§4.2, §4.4 and §4.8)."),
        layout.FLOOR,
        layout.CAP,
        layout.AVERAGE,
    ),
    term("lag_observations", Phrase("Apply the lag to the observation dates"), Flag(), filled("average")),
    *only(
        _on(*LISTED),
        Phrase("This is only for a share, commodity, index or ETF (§4.4)."),
        layout.QUOTE_CURRENCY,
        layout.CORPORATE_EVENTS[0],
    ),
    *layout.CORPORATE_EVENTS[1:],
    term(
        "initial_exchange_rate",
        Phrase("Initial exchange rate"),
        QUOTE,
        FOREIGN,
        help=Phrase("If empty, that of the business day before the start."),
    ),
    term("currency_lag", Phrase("Lag of the exchange rate"), Whole(1, 5), FOREIGN),
    term(
        "expiry_date",
        Phrase("Expiry of the underlying"),
        Date(),
        _on(Curve.COMMODITY, Curve.INDEX),
        help=Phrase("After it, that day’s quote stands."),
        rule=Phrase("Only a commodity or an index expires (§4.4.1)."),
    ),
    term(
        "anniversary_day",
        Phrase("Anniversary day"),
        Whole(1, 31),
        _on(*INFLATION),
        help=Phrase("If empty, the day of the maturity."),
    ),
    *only(
        _on(Curve.IPCA),
        Phrase("Only an IPCA leg has this choice (§4.2)."),
        term("first_month", Phrase("First month"), Code(FirstMonth), help=Phrase("Pro rata, if empty.")),
        term(
            "projection",
            Phrase("Between anniversaries"),
            Code(Projection),
            help=Phrase("ANBIMA’s projection, if empty."),
        ),
    ),
    term(
        "correction",
        Phrase("Correction at each payment"),
        Code(Correction),
        _on(*INFLATION),
        help=Phrase("On the amount amortised, if empty."),
    ),
)

_EVENT_TERMS = (
    DATE,
    term("amortisation", Phrase("Amortisation, in percent"), NotNegative(5, 101, is_percentage=True)),
    term("first_percentage", Phrase("First leg’s percentage"), PERCENTAGE),
    term("first_rate", Phrase("First leg’s rate"), RATE),
    term("second_percentage", Phrase("Second leg’s percentage"), PERCENTAGE),
    term("second_rate", Phrase("Second leg’s rate"), RATE),
)
_CONSTANT = When("cash_flow", (Flow.CONSTANT,))
_ONLY_CONSTANT = Phrase("This is only for a constant cash flow (§4.5.1).")

SWAP_TERMS = (
    *layout.DATES,
    term(
        "notional", Phrase("Notional"), replace(layout.AMOUNT, is_money=True), required=True, help=Phrase("In reais.")
    ),
    term(
        "legs",
        Phrase("Legs"),
        Rows(LEG_TERMS, count=2),
        required=True,
        help=Phrase("The first is received, and the second is paid."),
    ),
    term("cash_flow", Phrase("Cash flow"), Code(Flow), help=Phrase("One payment at maturity, if empty.")),
    *only(
        _CONSTANT,
        _ONLY_CONSTANT,
        term("every", Phrase("Months between payments"), Whole(1, 120, "M"), required=True),
        term("first_payment", Phrase("First payment"), Date(), help=Phrase("If empty, one period after the start.")),
        term(
            "amortisation_from",
            Phrase("Amortises from"),
            Date(),
            help=Phrase("Each payment from this date amortises the same percentage. If empty, only the last does."),
        ),
    ),
    term(
        "events",
        Phrase("Payments"),
        Rows(_EVENT_TERMS),
        When("cash_flow", (Flow.VARIABLE,)),
        required=True,
        help=Phrase("A percentage or rate given here holds for the period that ends on that date."),
        rule=Phrase("This is only for a variable cash flow (§4.5.2)."),
    ),
    term(
        "amortisation_base",
        Phrase("Base of the amortisation"),
        Code(Base),
        When("cash_flow", (Flow.CONSTANT, Flow.VARIABLE)),
        help=Phrase("The initial notional, if empty."),
    ),
    term("start_date", Phrase("Forward start"), Date(), help=Phrase("When the legs begin, if after the trade date.")),
    term(
        "forward_index",
        Phrase("Index until the start"),
        Code(ForwardIndex),
        filled("start_date"),
        help=Phrase("It updates the notional from the trade date to the start."),
    ),
    term("forward_percentage", Phrase("Percentage of that index"), PERCENTAGE, filled("forward_index")),
    term(
        "incorporation_date",
        Phrase("Incorporation date"),
        Date(),
        help=Phrase("On it, each leg’s interest and correction join its notional."),
    ),
    term(
        "index_changes",
        Phrase("Changes of index"),
        Rows((DATE, term("leg", Phrase("Leg (1 or 2)"), Whole(1, 2), required=True), *LEG_TERMS)),
    ),
    replace(layout.OBSERVATIONS, help=Phrase("For the legs that have an Asian average.")),
    layout.terminations(),
    layout.FIXINGS,
)
