from datetime import date
from decimal import Decimal

import pytest

from pricing import Series
from pricing.series_files import read_file, read_folder, read_series, rows_of
from pricing.series_review import review
from tabular.writing import write_table
from tests.world import refused


@pytest.mark.parametrize(
    "content",
    [b"date,value\n2026-03-02,14.9\n2026-03-04,14.65\n", b'"data";"valor"\r\n04/03/2026;"14,65"\r\n02/03/2026;"14,90"'],
)
def test_a_series_is_read_in_any_order_and_shows_its_gaps(content):
    series = read_series("DI", content)
    assert series.rates == {date(2026, 3, 2): Decimal("14.90"), date(2026, 3, 4): Decimal("14.65")}
    assert series.gaps == [date(2026, 3, 3)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-03-02,14.91", "appears twice"),
        ("2026-03-07,14.90", "not a business day"),
        ("2026-03-03,0.055131", "Is it a daily rate?"),
        ("2026-03-03,", "value: This field is required."),
        ("2026-03-03,14,90", "stray separator"),
    ],
)
def test_one_bad_row_stops_the_series(row, cause):
    with refused("unreadable_file") as caught:
        read_series("DI", f"date,value\n2026-03-02,14.90\n{row}\n".encode())
    assert str(caught.value).startswith("Row 3: ")
    assert cause in str(caught.value)


def test_a_folder_passes_over_other_entries(tmp_path):
    (tmp_path / "di.csv").write_text("date,value\n2026-03-02,14.90\n")
    (tmp_path / "notes.csv").write_text("anything")
    (tmp_path / "SELIC.csv").mkdir()
    assert list(read_folder(tmp_path)) == ["DI"]


def test_two_files_for_one_series_are_refused(tmp_path):
    for name in ("DI.csv", "DI.txt"):
        (tmp_path / name).write_text("date,value\n2026-03-02,14.90\n")
    with refused("unreadable_file"):
        read_folder(tmp_path)


def figures(series):
    return {str(day): str(rate) for day, rate in series.rates.items()}


SIDRA_HEADER = '{"V": "Valor", "D2N": "Variável", "D3C": "Mês (Código)"}'


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("DI", "Data;Volume;Média;Moda;Taxa SELIC\n02/03/2026;3.116,26;14,9;-;15", {"2026-03-02": "14.90"}),
        ("SELIC", "Data;Volume;Média;Moda;Taxa SELIC\n02/03/2026;3.116,26;14,9;-;15", {"2026-03-02": "15.00"}),
        ("SELIC", "Taxa Selic;Filtros;;\nData;Taxa (% a.a.);Média;\n02/03/2026;14,9;14,89;", {"2026-03-02": "14.90"}),
        # (1.149 ^ (1/252) - 1) x 100 = 0.05513106...
        ("DI", '[{"data": "02/03/2026", "valor": "0.055131"}]', {"2026-03-02": "14.90"}),
        ("SELIC", "data;valor\n30/12/1997;0,128\n02/03/2026;0,055131", {"2026-03-02": "14.90"}),
        (
            "USD",
            'cotacaoCompra,cotacaoVenda,dataHoraCotacao\n2814,2828,1984-12-03 11:29:00.0\n"5,2","5,21",'
            '2026-03-02 13:07:33.4\n"5,1","5,162",2026-03-02 10:00:00.0',
            {"2026-03-02": "5.2100"},
        ),
        (
            "IPCA",
            "SÉRIE DO IPCA;;\nANO;MÊS;NÚMERO ÍNDICE\n;;(DEZ 93 = 100)\n2025;NOV;7000,1\n;DEZ;7010\nSÉRIE DO IPCA;;\n"
            "ANO;MÊS;NÚMERO ÍNDICE\n2026;JAN;7020,55\nFonte: IBGE;;",
            {"2025-11-01": "7000.10", "2025-12-01": "7010.00", "2026-01-01": "7020.55"},
        ),
        (
            "INPC",
            f'[{SIDRA_HEADER}, {{"V": "7000.1000000000000", "D2N": "INPC - Número-índice", "D3C": "202601"}},'
            '{"V": "...", "D2N": "INPC - Número-índice", "D3C": "202602"}]',
            {"2026-01-01": "7000.10"},
        ),
        (
            "IGPM",
            '{"value": [{"SERCODIGO": "IGP12_IGPM12", "VALDATA": "1989-06-01T00:00:00-03:00", "VALVALOR": 3.1E-05},'
            '{"SERCODIGO": "IGP12_IGPM12", "VALDATA": "2026-01-01T00:00:00-03:00", "VALVALOR": 1200.1200000000001},'
            '{"SERCODIGO": "IGP12_IGPM12", "VALDATA": "2026-02-01T00:00:00-03:00", "VALVALOR": null}]}',
            {"2026-01-01": "1200.120"},
        ),
        ("IGPDI", "Data;IGP-DI - índice (ago. 1994 = 100)\n1994.09;101,549", {"1994-09-01": "101.549"}),
        ("TJLP", "Data;256 - TJLP - % a.a.\nout/26;9,3\nFonte;BCB", {"2026-10-01": "9.30"}),
        ("IPCA_PROJ", "Mês;Projeção do IPCA\n03/2026;-0,05%", {"2026-03-01": "-0.05"}),
        ("SOFR", "observation_date,SOFR\n2026-04-21,3.6\n2026-05-25,\n2026-07-03,.", {"2026-04-21": "3.60"}),
        ("PETR4", "Data;Abertura;Fechamento\n02/03/2026;R$ 30,00;R$ 31,25", {"2026-03-02": "31.25"}),
    ],
)
def test_each_publishers_layout_is_read_as_it_is(name, text, expected):
    assert figures(read_series(name, text.encode("cp1252"))) == expected


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("DI", "data;valor\n02/03/2026;0,0551", "no yearly rate with two places gives exactly that"),
        ("DI", "Taxa Selic - Dados diários\nData;Taxa (% a.a.)\n02/03/2026;14,9", "holds SELIC, not DI"),
        ("DI", "Data;4391 - CDI acumulada no mês - % a.m.\n02/03/2026;1,10", "another unit"),
        ("IPCA", "Data;433 - IPCA - Var. % mensal\n01/2026;0,33", "monthly changes"),
        ("IPCA", '[{"data": "01/01/2026", "valor": "0.33"}]', "monthly changes"),
        ("IPCA", "Data;IPCA-15\n01/2026;7000,00", "holds IPCA-15, not IPCA"),
        ("IPCA", "Data;Valor\n15/01/2026;7000,00", "not day 1 of a month"),
        ("IPCA", "ANO;MÊS;NÚMERO ÍNDICE\n2026;JNA;7000,00", "no such date"),
        ("IPCA_PROJ", "Data;Valor\n01/2026;700,00", "Is it an index number?"),
        ("TR", "Data;Data fim;Valor\n02/03/2026;31/03/2026;0,1", "No period of TR"),
        ("TR", "Data;Valor\n01/03/2026;0,1\n01/03/2026;0,2", "appears twice"),
        ("USD", "Data;Valor\n02/03/2026;0", "USD cannot be 0"),
        ("USD", "Data;Valor\n02/03/1990;1", "no figures of USD"),
        ("DI", '{"erro": {"code": "7", "detail": "Series not available"}}', "“Series not available”"),
        ("DI", '[{"data": "02/03/2026", "val', "cut short"),
    ],
)
def test_what_cannot_be_read_exactly_is_refused_with_the_reason(name, text, cause):
    with refused("unreadable_file") as caught:
        read_series(name, text.encode())
    assert cause in str(caught.value)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_tr_keeps_each_period_of_a_first_of_the_month(extension):
    text = "Data;Data fim;Valor\n31/01/2026;01/03/2026;0,1\n01/03/2026;30/03/2026;0,125\n01/03/2026;01/04/2026;0,17"
    series = read_series("TR", text.encode())
    assert series.period(date(2026, 1, 31)) == (date(2026, 1, 31), date(2026, 3, 1), Decimal("0.1"))
    assert series.period(date(2026, 3, 1)).rate == Decimal("0.17")
    assert series.period(date(2026, 3, 1), date(2026, 3, 30)).rate == Decimal("0.125")
    with refused("missing_rate") as caught:
        series.period(date(2026, 3, 1), date(2026, 3, 31))
    assert str(caught.value) == "There is no TR rate from 2026-03-01 to 2026-03-31."
    assert read_series("TR", b"".join(write_table(extension, *rows_of(series)))) == series


@pytest.fixture(scope="module")
def real(shared):
    return read_folder(shared / "market")


@pytest.mark.parametrize(
    ("file", "name", "count", "in_common"),
    [
        ("b3_di_history.csv", "DI", 588, 588),
        ("bcb_selic_dados_diarios.csv", "SELIC", 2509, 2509),
        ("bcb_sgs_api_11.csv", "SELIC", 249, 249),
        ("bcb_sgs_api_11.json", "SELIC", 1899, 1899),
        ("bcb_sgs_web_226_tr.csv", "TR", 11315, 11315),
        ("bcb_sgs_api_226.json", "TR", 29, 0),
        ("bcb_ptax_olinda.csv", "USD", 6654, 5779),
        ("bcb_ptax_olinda_day.json", "USD", 1, 1),
        ("ibge_ipca_SerieHist.xls", "IPCA", 327, 327),
        ("ibge_inpc_SerieHist.xls", "INPC", 312, 312),
        ("ibge_sidra_api_1737_v2266.json", "IPCA", 12, 12),
        ("ipeadata_api_igpm.json", "IGPM", 12, 12),
        ("fred_sofr.csv", "SOFR", 2091, 2091),
    ],
)
def test_a_publishers_own_file_agrees_with_the_clean_series(shared, real, file, name, count, in_common):
    rates = read_series(name, (shared / "market/as-published" / file).read_bytes()).rates
    assert len(rates) == count
    assert sum(real[name].rates.get(day) == rate for day, rate in rates.items()) == in_common


def test_the_published_monthly_changes_are_not_taken_for_ipca(shared):
    with refused("unreadable_file") as caught:
        read_file("IPCA", (shared / "market/as-published/bcb_sgs_web_433_monthly.csv").read_bytes())
    assert "These are monthly changes" in str(caught.value)


def test_no_real_series_has_a_gap_or_a_jump_since_2000(real):
    assert len(real) == 10
    for name, series in real.items():
        found = review(Series(name, {}), series)
        assert (found.gaps, [each for each in found.jumps if each.day.year >= 2000]) == ([], []), name
