"""The terms of an NDF and of a flexible option, and those that a swap shares with them."""

from dataclasses import replace

from phrases import Phrase
from pricing.cells import Flag
from pricing.derivatives.codes import Adjustment, Average, Category, ContractKind, Right, Side, Source
from pricing.derivatives.description import Date, NotNegative, Rows, Term, Ticker, When, Whole, filled, term
from pricing.terms import MAX_ISSUE_VALUE
from tabular.fields import Code
from tabular.numbers import Number, Positive

MAX_QUOTE = 10**9
QUOTE = Positive(8, MAX_QUOTE)
AMOUNT = Positive(2, MAX_ISSUE_VALUE)
RATE = Number(4, 1000, is_percentage=True)
PERCENTAGE = Positive(4, 1000, is_percentage=True)
TAX = NotNegative(4, 100, is_percentage=True)

KIND = term("kind", Phrase("Kind"), Code(ContractKind, {"Opção": ContractKind.OPTION}), required=True)
DATE = term("date", Phrase("Date"), Date(), required=True)
DATES = (
    term("issue_date", Phrase("Trade date"), Date(), required=True),
    term("maturity_date", Phrase("Maturity"), Date(), required=True),
)
FOREIGN = When("quote_currency", ("", "BRL"), negated=True)
QUOTE_CURRENCY = term(
    "quote_currency", Phrase("Quoted in"), Ticker(), help=Phrase("A currency’s code, such as USD. BRL if empty.")
)
CAP = term("cap", Phrase("Cap"), QUOTE, help=Phrase("A higher quote counts as this one."))
FLOOR = term("floor", Phrase("Floor"), QUOTE, help=Phrase("A lower quote counts as this one."))
AVERAGE = term(
    "average",
    Phrase("Asian average"),
    Code(Average),
    help=Phrase("Settles on the average of the quotes of the observation dates."),
)
OBSERVATIONS = term(
    "observations",
    Phrase("Observation dates"),
    Rows((DATE, term("weight", Phrase("Weight"), AMOUNT, help=Phrase("Only for a weighted average.")))),
)
FIXING_TERMS = (
    term("underlying", Phrase("Underlying"), Ticker(), required=True),
    DATE,
    term("value", Phrase("Quote"), QUOTE, required=True),
)
FIXINGS = term("fixings", Phrase("The contract’s own fixings"), Rows(FIXING_TERMS))


def only(when: When, rule: Phrase | None, *terms: Term) -> tuple[Term, ...]:
    return tuple(replace(each, when=(when, *each.when), rule=each.rule or rule) for each in terms)


def terminations(*columns: Term) -> Term:
    amount = term(
        "amount",
        Phrase("Notional terminated"),
        Positive(8, MAX_ISSUE_VALUE),
        help=Phrase("All that remains, if empty."),
    )
    return term("terminations", Phrase("Early terminations"), Rows((DATE, amount, *columns)))


_ADJUSTS = filled("corporate_events")
CORPORATE_EVENTS = (
    term(
        "corporate_events",
        Phrase("Adjust for corporate events"),
        Flag(),
        help=Phrase("Dividends, interest on equity, splits and the like."),
    ),
    term("dividends_taxed", Phrase("Count the tax on dividends"), Flag(), _ADJUSTS),
    term(
        "dividend_tax",
        Phrase("Tax on dividends, in percent"),
        TAX,
        _ADJUSTS,
        filled("dividends_taxed"),
        help=Phrase("If empty, each event’s own."),
    ),
    term(
        "dividend_percentage",
        Phrase("Percentage of dividends"),
        PERCENTAGE,
        _ADJUSTS,
        help=Phrase("100 if empty."),
    ),
)

_ON_CURRENCY = When("category", ("", Category.CURRENCY))
_ON_AN_UNDERLYING = (
    *DATES,
    term("side", Phrase("Side"), Code(Side, {"Compra": Side.BUY, "Venda": Side.SELL}), required=True),
    term("category", Phrase("Kind of underlying"), Code(Category), help=Phrase("A currency, if empty.")),
    term(
        "underlying",
        Phrase("Underlying"),
        Ticker(),
        required=True,
        help=Phrase("The code that its quotes are kept under, such as USD."),
    ),
    QUOTE_CURRENCY,
    term(
        "notional",
        Phrase("Notional"),
        Positive(8, MAX_ISSUE_VALUE),
        required=True,
        help=Phrase("An amount of the currency, or a quantity of any other underlying."),
    ),
    term(
        "fixing_lag",
        Phrase("Lag of the quote"),
        Whole(0, 5),
        help=Phrase("In business days. If empty, 1 for a currency and 0 for the rest."),
    ),
)
_AVERAGES = (AVERAGE, replace(OBSERVATIONS, required=True, when=(filled("average"),)))
_STARTS_LATER = filled("start_date")

NDF_TERMS = (
    *_ON_AN_UNDERLYING,
    term(
        "forward",
        Phrase("Forward rate"),
        Positive(15, MAX_QUOTE),
        When("start_date"),
        required=True,
        rule=Phrase("A forward-start NDF finds its forward rate on its start date (§2.3). Leave this empty."),
    ),
    term(
        "start_date",
        Phrase("Forward start"),
        Date(),
        help=Phrase("The date whose quote sets the forward rate, if that is not agreed now."),
    ),
    term("adjustment", Phrase("Adjustment of that quote"), Code(Adjustment), _STARTS_LATER, required=True),
    term(
        "adjustment_amount",
        Phrase("Value or percentage agreed"),
        Number(8, MAX_QUOTE),
        _STARTS_LATER,
        required=True,
        help=Phrase("It may be negative."),
    ),
    FLOOR,
    CAP,
    *_AVERAGES,
    term(
        "source",
        Phrase("Source of the quotes"),
        Code(Source),
        _ON_CURRENCY,
        help=Phrase("With any but SISBACEN, the participant supplies the fixings."),
        rule=Phrase("A participant supplies the quotes only of an NDF on a currency (§2.1)."),
    ),
    term(
        "cross_rate",
        Phrase("Cross rate"),
        Flag(),
        _ON_CURRENCY,
        FOREIGN,
        help=Phrase("Converts to reais through the dollar."),
        rule=Phrase("A cross rate is only for an NDF on a currency that is not quoted in reais (§2.5)."),
    ),
    terminations(
        term("forward", Phrase("Forward rate for the termination"), QUOTE, required=True),
        term("discount_rate", Phrase("Discount rate"), RATE, help=Phrase("Percent a year, on 252 business days.")),
        term(
            "exchange_rate",
            Phrase("Exchange rate"),
            QUOTE,
            help=Phrase("Of the quoted currency, in reais. If empty, the contract’s quote on that date."),
        ),
    ),
    FIXINGS,
)

OPTION_TERMS = (
    *_ON_AN_UNDERLYING,
    term("right", Phrase("Call or put"), Code(Right), required=True),
    term("strike", Phrase("Strike"), Positive(15, MAX_QUOTE), required=True),
    *only(When("right", (Right.CALL,)), Phrase("A put may have only a floor (§3.3)."), CAP),
    *only(When("right", (Right.PUT,)), Phrase("A call may have only a cap (§3.3)."), FLOOR),
    *_AVERAGES,
    term(
        "strike_in_reais",
        Phrase("Strike in reais"),
        Flag(),
        replace(_ON_CURRENCY, negated=True),
        FOREIGN,
        rule=Phrase("A strike in reais is only for a commodity, share or index quoted in another currency (§3.6)."),
    ),
    term(
        "quanto_rate",
        Phrase("Quanto rate"),
        Positive(14, MAX_QUOTE),
        FOREIGN,
        When("strike_in_reais"),
        help=Phrase("A fixed rate, in reais, at which the payoff is converted."),
        rule=Phrase("A quanto rate is only for an option whose quote and strike are in another currency (§3.5)."),
    ),
    *only(
        When("category", (Category.SHARE,)),
        Phrase("Corporate events adjust only an option on a share (§3.7 and §3.8)."),
        CORPORATE_EVENTS[0],
    ),
    *CORPORATE_EVENTS[1:],
    terminations(term("premium", Phrase("Premium for one unit, in reais"), NotNegative(8, MAX_QUOTE), required=True)),
    FIXINGS,
)
