"""Which field a heading means."""

import collections

import pytest

from icframe.core.data.formulas import parse_formula
from icframe.drafting.headings import field_for, scale_of
from icframe.drafting.spelling import letters_of, rules
from icframe.files.config.catalog import standard_fields
from icframe.files.config.vocabularies import usual_headings

MEANT = {
    "revenue": [
        "PENJUALAN BERSIH (Rp juta)", "3. Doanh thu thuần (tỷ đồng)", "HASILAT (Bin TL)",
        "1. Importe neto de la cifra de negocios.", "3.01 Receita de Venda de Bens e/ou Serviços",
        "一、营业收入（万元）", "Выручка, тыс. руб.", "NET SALES OR REVENUES", "SALES_REV_TURN",
        "A. Przychody netto ze sprzedaży i zrównane z nimi, w tym:", "Revenue [USDm]",
    ],
    "operating_profit": [
        "Laba (Rugi) Usaha", "ESAS FAALİYET KARI (ZARARI)", "A.1) RESULTADO DE EXPLOTACION (1+2+3)",
        "F. Zysk (strata) z działalności operacyjnej (C+D–E)", "Прибыль (убыток) от продаж",
        "10. Lợi nhuận thuần từ hoạt động kinh doanh (30=20+(21-22)-(24+25))",
    ],
    "pretax_profit": ["四、利润总额（亏损总额以“－”号填列）", "Keuntungan Sebelum Cukai (RM'000)"],
    "cost_of_sales": ["Satışların Maliyeti (-)", "SATISLARIN MALIYETI", "减：营业成本"],
    "depreciation": ["B.I. Amortyzacja", "Амортизацiя (код 2515)", "Depreciation - Total"],
    "total_assets": ["Баланс", "TONG TAI SAN", "Total activo (miles de euros)"],
    "employees": ["Số lao động (người)", "Çalışan Sayısı", "员工人数(人)"],
}  # fmt: skip
OTHERS = [
    "Revenue growth", "Revenue (%)", "% Revenue", "Δ Revenue", "Revenue +/-", "Revenue (t-1)",
    "Revenue (y-o-y)", "Sales(-1)", "L.sales", "D.sales", "Revenue (USD/share)",
    "Revenue (log)", "Net income / Total assets", "Pertumbuhan Penjualan", "Laba Bersih per Saham",
    "Pendapatan Bunga", "Akumulasi Penyusutan", "Doanh thu hoạt động tài chính",
    "Lợi nhuận sau thuế chưa phân phối", "Net Kâr Marjı", "Otros ingresos de explotación",
    "Total patrimonio neto y pasivo", "Amortización acumulada", "营业收入增长率", "应付职工薪酬",
    "每股净资产", "净资产收益率", "Pasywa razem", "Рентабельность активов", "Чистий збиток",
    "Amortisation", "Revenue per share", "Total Assets, 5 Year Average",
]  # fmt: skip


@pytest.mark.parametrize("field", MEANT)
def test_a_heading_survives_its_spelling(field):
    assert {heading: field_for(heading) for heading in MEANT[field]} == dict.fromkeys(
        MEANT[field], field
    )


def test_ratios_changes_and_other_lines_are_not_fields():
    assert [heading for heading in OTHERS if field_for(heading)] == []


def test_the_scale_of_a_unit():
    scales = {
        "Sales (USDm)": 1e6, "Receita (R$ mil)": 1e3, "Receita (R$ milhões)": 1e6,
        "总资产(亿元)": 1e8,
        "Ventas (miles de millones)": 1e9, "Sales (EUR)": 1, "Chi phí lao động": None,
    }  # fmt: skip
    assert {heading: scale_of(heading) for heading in scales} == scales


def test_no_heading_means_two_lines():
    lines = collections.defaultdict(set)
    for line, headings in usual_headings():
        for heading in headings:
            lines[letters_of(heading)].add(line)
    assert {text: found for text, found in lines.items() if len(found) > 1} == {}


def test_the_aliases_keep_their_fields():
    fields = standard_fields().items()
    assert [a for name, one in fields for a in (name, *one.aliases) if field_for(a) != name] == []


def test_the_sums_use_exactly_the_lines_that_have_headings():
    texts = [text for sums in rules()["sums"].values() for text in sums]
    summed = {line for text in texts for line in parse_formula(text).columns}
    listed, fields = {line for line, _ in usual_headings()}, set(standard_fields())
    assert listed - fields == summed - fields
