"""The form for terms of any kind. It shows only what applies, and is drawn again when a deciding answer changes.

A table's cells are named `legs.0.rate`, as the reader names its faults.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from phrases import Phrase
from pricing import Group, Kind, Methodology, cells, derivatives
from pricing.derivatives import ContractKind
from pricing.forms import Input
from pricing.terms.schedule_conditions import MAX_PAYMENTS
from registry.assets import layout, packing, questions, words
from registry.kit.http import is_htmx
from registry.kit.layouts import as_typed, widget_for
from registry.words import columns_in

#: Most registrations need none of these, so they wait behind a fold.
_RARE = """
    accrual_start pro_rata index_month real_estate interest_dates month_day incorporation_date steps step_model curves
    curve_choice start_date adjustment adjustment_amount floor cap average observations source cross_rate
    strike_in_reais quanto_rate corporate_events dividends_taxed dividend_tax dividend_percentage forward_index
    forward_percentage index_changes
"""
#: These lists open on their first choice, which is what leaving the term out would mean.
_PRESET = "kind day_count payment correction amortisation index_month step_model curve_choice"
_OPENING = {"percentage": "100", "quantity": "1", "early_redemption": layout.Answer.NO}
_CELL = re.compile(r"(\w+)\.([0-9]{1,4})\.(\w+)")


def nested(typed: Mapping[str, Any]) -> dict[str, Any]:
    """With each table as a list of rows."""
    record, tables = {}, defaultdict[str, dict[int, dict[str, str]]](lambda: defaultdict(dict))
    for name in typed:
        if cell := _CELL.fullmatch(name):
            tables[cell[1]][int(cell[2])][cell[3]] = str(typed[name]).strip()
        else:
            record[name] = str(typed[name]).strip()
    return record | {name: [rows[place] for place in sorted(rows)] for name, rows in tables.items()}


def as_answers(stored: Mapping[str, Any]) -> dict[str, str]:
    """Stored terms, or a part of them, as this reader would type them."""
    kind, stored = layout.kind_in(stored), {**stored, **packing.packed_in(stored)}
    if isinstance(kind, ContractKind) and "face_value" in stored:
        stored["notional"] = stored["face_value"]
    answers = {}
    for name, each in layout.fields_of(kind).items():
        columns, given = columns_in(each), stored.get(name)
        if name in stored and not columns:
            answers[name] = as_typed(each, given)
        # A participant's books are unchecked, and may give a row as its first cell alone, as in a list of dates.
        for place, row in enumerate(given if columns and isinstance(given, list) else ()):
            cells_of = row if isinstance(row, Mapping) else {columns[0].name: row}
            answers |= {f"{name}.{place}.{one.name}": as_typed(one, cells_of.get(one.name)) for one in columns}
    return answers


@dataclass
class Table:
    #: It has the table's label, and the faults of the table as a whole.
    head: forms.BoundField
    rows: list[list[forms.BoundField]]
    is_fixed: bool


@dataclass
class Section:
    fields: list[forms.BoundField] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    is_used: bool = False


class TermsForm(forms.Form):
    """What is typed passes as text, in `record`, to the one reader that files and the API use too."""

    with_parties: ClassVar[bool] = True
    #: Applies where the form names none.
    methodology = Methodology.B3
    unnamed_methodology: ClassVar[Any] = _("The portfolio’s")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.typed = nested(self.data if self.is_bound else {**_OPENING, **self.initial})
        self.prepare()
        self.record: dict[str, Any] = {}
        self.sections: dict[str, Section] = {}
        self.rare = Section()
        self._answers: dict[str, str] = {}
        asked = questions.questions(self.typed, self.methodology, parties=self.with_parties)
        deciding = questions.deciding(layout.term_fields(layout.kind_in(self.typed)))
        for each in asked:
            section = (
                self.rare if each.name in _RARE.split() else self.sections.setdefault(str(each.section), Section())
            )
            if each.columns:
                section.tables.append(self._table(each))
                section.is_used |= bool(section.tables[-1].rows)
            else:
                section.fields.append(self._field(each.name, each, self.typed, self.record, deciding))
                section.is_used |= self.record[each.name] not in ("", _preset(each))
        if self.is_bound:
            self.data = {name: self.data[name] for name in self.data} | self._answers
        else:
            self.initial = {**self.initial, **self._answers}

    def prepare(self) -> None:
        """Runs before the questions are chosen, and may change `methodology` and `typed`."""

    def _table(self, table: Input) -> Table:
        self.fields[table.name] = forms.CharField(label=str(table.field.label), required=False, help_text=_help(table))
        given = rows if isinstance(rows := self.typed.get(table.name), list) else []
        count = getattr(table.field.type, "count", None)
        if table.name == self.typed.get("add_row"):
            given = [*given, {}]
        given = [row for place, row in enumerate(given) if f"{table.name}.{place}" != self.typed.get("remove_row")]
        if not count:
            given = _with_pasted(given, table, self.typed)
        if self.is_bound and not count:
            given = [row for row in given if any(row.values())]
        given += [{}] * ((count or table.required) - len(given))
        deciding = questions.deciding([each.field for each in table.columns])
        rows, records = [], [dict[str, Any]() for _ in given]
        for place, (row, record) in enumerate(zip(given, records, strict=True)):
            own = questions.columns(table, row)
            rows.append([self._field(f"{table.name}.{place}.{each.name}", each, row, record, deciding) for each in own])
        self.record[table.name] = [each for each in records if count or any(each.values())] or None
        return Table(self[table.name], rows, bool(count))

    def _field(
        self, name: str, asked: Input, typed: Mapping[str, Any], record: dict[str, Any], deciding: set[str]
    ) -> forms.BoundField:
        is_own, answer = name == asked.name, typed.get(asked.name, "")
        preset = _preset(asked) if is_own else ""
        # A choice that another answer has just ruled out gives way. One that was sent is the reader's to refuse.
        is_ruled_out = bool(answer and not self.is_bound and asked.choices and answer not in asked.choices)
        notice = _gave_way(asked, answer) if is_ruled_out else None
        if not answer or is_ruled_out:
            answer = preset
        widget = self._widget(asked, has_blank=not preset)
        if asked.name in deciding and (is_own or isinstance(asked.field, derivatives.Term)):
            widget.attrs["hx-post"] = ""
        self.fields[name] = forms.CharField(
            label=str(asked.field.label), required=False, help_text=_help(asked), widget=widget
        )
        self.fields[name].notice = notice  # type: ignore[attr-defined]
        self._answers[name] = record[asked.name] = answer
        return self[name]

    def _widget(self, asked: Input, *, has_blank: bool) -> forms.Widget:
        if asked.name == "kind":
            kinds = [(str(group.label), [_kind(each) for each in Kind if each.group == group]) for group in Group]
            return forms.Select(
                choices=[*kinds, (_("Derivatives"), [(each, str(each.label)) for each in ContractKind])]
            )
        if isinstance(asked.field.type, cells.Flag):
            return forms.Select(choices=[("", _("No")), ("S", _("Yes"))])
        if not asked.choices:
            return widget_for(asked.field, None)
        blank = self.unnamed_methodology if asked.name == "methodology" else _("Choose…") if asked.required else "—"
        choices = [(each.value, words.label(each)) for each in asked.choices]
        return forms.Select(choices=[("", blank), *choices] if has_blank else choices)

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name not in self._answers} | self.record


def _with_pasted(rows: list[dict[str, str]], table: Input, typed: Mapping[str, Any]) -> list[dict[str, str]]:
    """Cells copied from a spreadsheet fill the table rightwards and downwards from where they were pasted."""
    at, names = _CELL.fullmatch(str(typed.get("pasted_at"))), [each.name for each in table.columns]
    if not at or at[1] != table.name or at[3] not in names:
        return rows
    first, lines = min(int(at[2]), len(rows)), str(typed.get("pasted", "")).splitlines()[: MAX_PAYMENTS + 1]
    rows = rows + [{}] * (first + len(lines) - len(rows))
    for place, line in enumerate(lines, first):
        rows[place] = rows[place] | dict(zip(names[names.index(at[3]) :], line.split("\t"), strict=False))
    return rows


def _preset(asked: Input) -> str:
    is_preset = asked.name in _PRESET.split() and asked.choices and not isinstance(asked.field, derivatives.Term)
    return asked.choices[0].value if is_preset else ""


def _gave_way(asked: Input, answer: str) -> Phrase:
    label = next((words.label(each) for each in type(asked.choices[0]) if each == answer), answer)
    return Phrase("“%(choice)s” is not offered with these terms, so this has changed. Check it.", choice=label)


def _help(asked: Input) -> str:
    return str(asked.help or "")


def _kind(kind: Kind) -> tuple[str, str]:
    return kind.value, f"{kind.value} · {kind.full_name}"


class Redrawn(FormView[Any]):
    """For a page with a `TermsForm`: a deciding answer, or a table's button, draws it again and sends nothing."""

    is_redrawing = False

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        self.is_redrawing = is_htmx(request) or "add_row" in request.POST or "remove_row" in request.POST
        if self.is_redrawing:
            return self.render_to_response(self.get_context_data())
        return super().post(request, *args, **kwargs)

    def get_form_kwargs(self) -> dict[str, Any]:
        kwargs = super().get_form_kwargs()
        if self.is_redrawing:
            kwargs |= {"initial": self.request.POST.dict(), "data": None, "files": None}
        return kwargs
