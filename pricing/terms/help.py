"""What each term means and where it applies: beside its field in a form, and in the refusal of one out of place."""

from phrases import Phrase

HELP = {
    "face_value": Phrase("In reais, for one unit."),
    "percentage": Phrase("110 is 110 percent of the index."),
    "rate": Phrase("Percent a year: the fixed rate, or the spread."),
    "methodology": Phrase("CERC takes one more daily DI rate than the market does."),
    "accrual_start": Phrase("Under B3, when interest and correction start, if not on the issue date."),
    "correction": Phrase("How often a price index corrects the principal."),
    "pro_rata": Phrase("How a broken first month of a price index is counted. If empty, as the interest is."),
    "index_month": Phrase("Under B3, which month’s number of a price index an anniversary takes."),
    "real_estate": Phrase("A real-estate credit note of 36 months or more, corrected monthly, may pay every month."),
    "every": Phrase("Between periodic payments: 6M is six months, 30D is 30 days, and 21DU is 21 business days."),
    "first_payment": Phrase("The date of the first of the periodic payments."),
    "interest_dates": Phrase("For periodic interest on irregular dates, in place of the period and the first payment."),
    "month_day": Phrase(
        "The day of monthly anniversaries, if the date that sets them ends a short month. Not for TR or credit notes."
    ),
    "incorporation_date": Phrase("Under B3, when interest is added to the principal, once, before periodic payments."),
    "amortisation": Phrase("For a form of payment that amortises: what the shares are of, and when they are paid."),
    "amortisation_every": Phrase("Between regular amortisations, if not the same as between payments of interest."),
    "first_amortisation": Phrase("The first regular amortisation, if not with the first payment of interest."),
    "amortisations": Phrase("For amortisation A2 to A5: a row for each one, the last being at maturity."),
    "redemption_value": Phrase("For simplified registration: the whole amount to be paid at maturity."),
    "repurchase_price": Phrase("For a fixed repo: the unit price on return."),
    "steps": Phrase(
        "For a CDB counted in days: each change of rate. Under B3, only for PRE, DI or Selic, paid at maturity."
    ),
    "step_model": Phrase("Under B3, for a stepped CDB on DI: whether a new rate reaches back to issue."),
    "curves": Phrase("Under B3 or CSD BR, for a CDB paid at maturity: one or two more remunerations to choose from."),
    "curve_choice": Phrase("Under CSD BR, which of several curves is paid."),
}
