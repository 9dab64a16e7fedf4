"""One list screen for everything: scope, search, filters, sorting, pages and export, all in the URL."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from django.db.models import F, Model, QuerySet, Sum
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views import View

from phrases import Phrase, Problem
from registry.kit.filters import Filters
from registry.kit.http import download, is_htmx, user_of
from registry.kit.pages import Pages, tally
from registry.participants.models import Portfolio, Scoped, User
from tabular.writing import XLSX_MAX_ROWS

#: Each exported column's heading, and how to get its cell from a row.
Export = Mapping[Any, Callable[[Any], object]]


class ListScreen(View):
    template_name: ClassVar[str]
    filters: ClassVar[type[Filters]]
    #: What `?sort=` may name. A leading minus reverses it.
    sortable: ClassVar[Mapping[str, str]]
    ordering: ClassVar[tuple[str, ...]]
    #: What to add up under the list.
    total: Sum | None = None
    export: ClassVar[Export] = {}
    export_name: ClassVar[Any] = ""
    #: For a table of millions whose rows are seen only by those who see their portfolio.
    is_by_portfolio: ClassVar[bool] = False

    def rows(self) -> Scoped[Any]:
        """Everything that the list is about. The screen narrows it to what the user may see."""
        raise NotImplementedError

    def context(self) -> dict[str, Any]:
        return {}

    def annotate(self, page: Any) -> None:
        """Add to the rows on show what the database cannot compute."""

    def tally(self, filters: Filters) -> dict[str, Any]:
        """Return the `count` of all the rows that pass the filters, and their `total`."""
        return tally(self.filtered, self.total)

    @property
    def user(self) -> User:
        return user_of(self.request)

    def get(self, request: HttpRequest, **route: Any) -> HttpResponseBase:
        filters = self.filters(request.GET, self.rows_for(self.user), request=request)
        # A filter that cannot be read shows its error and no rows, never the unfiltered list.
        self.filtered = filters.qs if filters.is_valid() else filters.queryset.none()
        rows = self._sorted(self.filtered)
        if self.export and "export" in request.GET:
            return self._download(rows, request.GET["export"])
        if "tally" in request.GET and is_htmx(request):
            return render(request, "kit/tally.html", {"sums": self.tally(filters)})
        pages = Pages(rows, request.GET.get("page", ""), self.total)
        page = pages.get_page(pages.number)
        self.annotate(page)
        context = {
            "filters": filters.form,
            "is_filtered": filters.form.has_changed(),
            "page": page,
            "total": pages.total,
            "awaits_total": self.total and not pages.is_counted,
            "can_export": bool(self.export),
        }
        return render(request, self.template_name, context | self.context())

    def rows_for(self, user: User) -> Scoped[Any]:
        rows = self.rows().visible_to(user)
        if not self.is_by_portfolio or user.works_for_operator:
            return rows
        # Unless it is told which they are, the planner takes each for an average one, and reads a small one's last.
        return rows.filter(portfolio__in=list(Portfolio.objects.visible_to(user).values_list("pk", flat=True)))

    def _sorted(self, rows: QuerySet[Model]) -> QuerySet[Model]:
        asked = self.request.GET.get("sort", "")
        if not (column := self.sortable.get(asked.removeprefix("-"))):
            return rows.order_by(*self.ordering, "pk")
        if not asked.startswith("-"):
            return rows.order_by(column, *self.ordering, "pk")
        # Ties are reversed too, and blanks are placed only where there can be any: so one index serves both ways.
        is_filled = any(each.name == column and not each.null for each in rows.model._meta.fields)
        return rows.order_by(F(column).asc(nulls_first=None if is_filled else True), *self.ordering, "pk").reverse()

    def _download(self, rows: QuerySet[Model], extension: str) -> HttpResponseBase:
        if extension == "xlsx" and rows.count() > XLSX_MAX_ROWS:
            raise Problem("too_many_rows", Phrase("There are more rows than a workbook holds. Export them as CSV."))
        cells = ([cell(row) for cell in self.export.values()] for row in rows.iterator(2000))
        name = f"{self.export_name}-{timezone.localdate()}"
        return download(name, extension, [str(heading) for heading in self.export], cells)
