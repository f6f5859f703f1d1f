import pytest
from hypothesis import given
from hypothesis import strategies as st

import icframe

HEADER = (
    "CNPJ_CIA;DT_REFER;VERSAO;DENOM_CIA;CD_CVM;GRUPO_DFP;MOEDA;ESCALA_MOEDA;ORDEM_EXERC;"
    "DT_INI_EXERC;DT_FIM_EXERC;CD_CONTA;DS_CONTA;VL_CONTA;ST_CONTA_FIXA"
)
SALES = "3.01;Receita de Venda de Bens e/ou Serviços"
PRETAX = "Resultado Antes dos Tributos sobre o Lucro"


def line(account, value, firm=1, year=2024, version=1, kind="Consolidado", scale="MIL", fixed="S"):
    return (
        f"00.000.000/0001-0{firm};2024-12-31;{version};AÇÚCAR {firm};{firm};DF {kind} - x;REAL;"
        f"{scale};ÚLTIMO;{year}-01-01;{year}-12-31;{account};{value:.10f};{fixed}"
    )


def table(*lines, encoding="latin-1", flows=True):
    rows = [row.split(";") for row in (HEADER, *lines)]
    text = "".join(";".join(row if flows else row[:9] + row[10:]) + "\r\n" for row in rows)
    return text.encode(encoding)


@pytest.fixture
def imported(write, tmp_path):
    def call(**statements):
        for name, lines in statements.items():
            content = table(*lines, flows=not name.startswith("BP"))
            write(f"dfp_cia_aberta_{name}_2024.csv", content)
        return icframe.import_filings(tmp_path)

    return call


def test_a_firm_a_bank_and_an_insurer_number_their_accounts_differently(imported):
    operating = "Resultado Antes do Resultado Financeiro e dos Tributos"
    result = imported(
        DRE_con=[
            line(SALES, 100),
            line(f"3.05;{operating}", 20),
            line("3.11;Lucro/Prejuízo Consolidado do Período", 11),
            line("3.01;Receitas de Intermediação Financeira", 200, 2),
            line(f"3.05;{PRETAX}", 30, 2),
            line("3.09;Lucro ou Prejuízo antes das Participações e Contribuições", 25, 2),
            line("3.11;Lucro ou Prejuízo Líquido Consolidado do Período", 22, 2),
            line("3.01;Receitas das Atividades Seguradoras/Resseguradoras", 300, 3),
            line("3.05;Outras Receitas e Despesas Operacionais", -9, 3),
            line(f"3.07;{operating}", 40, 3),
            line("3.13;Lucro/Prejuízo Consolidado do Período", 33, 3),
        ],
        DVA_con=[
            line("7.08.01;Pessoal", 5),
            line("7.02.01;Pessoal", 999, fixed="N"),
            line("7.09.01;Pessoal", 6, 2),
            line("7.11.01;Pessoal", 7, 3),
            line("7.04.01;Depreciação, Amortização e Exaustão", -2),
        ],
        BPP_con=[
            *(line("2;Passivo Total", 90, firm) for firm in (1, 2, 3)),
            line("2.03;Patrimônio Líquido Consolidado", 50),
            line("2.03;Provisões", 1, 2),
            line("2.08;Patrimônio Líquido Consolidado", 10, 2),
            line("2.03;Patrimônio Líquido Consolidado", -5, 3),
        ],
    )
    fields = ["revenue", "operating_profit", "net_profit", "staff_costs", "total_liabilities"]
    assert (result.firms[fields] / 1000).values.tolist() == [
        [100, 20, 11, 5, 40],
        [200, 30, 22, 6, 80],
        [300, 40, 33, 7, 95],
    ]
    assert result.firms["depreciation"].dropna().tolist() == [2000]


@pytest.mark.parametrize(("profit", "failures"), [(52, 0), (57, 1)])
def test_the_older_chart_splits_tax_and_deducts_profit_sharing(imported, profit, failures):
    result = imported(
        DRE_con=[
            line("3.07;Resultado Antes Tributação/Participações", 80),
            line("3.08;Provisão para IR e Contribuição Social", -30),
            line("3.09;IR Diferido", 7),
            line("3.10;Participações/Contribuições Estatutárias", -5),
            line("3.13;Lucro/Prejuízo do Período", profit),
        ]
    )
    assert result.firms["income_tax"].item() == 23_000
    assert (result.notes["code"] == "unbalanced").sum() == failures


def test_individual_statements_serve_only_where_the_consolidated_are_absent_or_zero(imported):
    alone = {"kind": "Individual"}
    result = imported(
        DRE_con=[line(SALES, 100), line(SALES, 0, year=2023)],
        DRE_ind=[line(SALES, 60, **alone), line(SALES, 50, year=2023, **alone)],
        DVA_ind=[line("7.08.01;Pessoal", 5, **alone)],
    )
    assert result.firms["revenue"].tolist() == [50_000, 100_000]
    assert "staff_costs" not in result.firms
    assert result.notes[["period", "code"]].values.tolist() == [["2023", "last-resort"]]


def test_the_latest_version_wins_and_is_dated_from_the_list_of_reports(imported, write):
    assert imported(DRE_con=[line(SALES, 2, version=10), line(SALES, 1, version=9)]).cells[
        ["value", "filed"]
    ].values.tolist() == [[2000, ""]]
    listed = [f"00.000.000/0001-01;2024-12-31;{v};2025-03-{v:02}" for v in (9, 10)]
    write("DFP_CIA_ABERTA_2024.CSV", "\n".join(["CNPJ_CIA;DT_REFER;VERSAO;DT_RECEB", *listed]))
    assert imported().cells[["value", "filed"]].values.tolist() == [[2000, "2025-03-10"]]


def test_a_bad_line_costs_only_its_firms_statement(imported):
    result = imported(
        DRE_con=[
            line(SALES, 1),
            line('3.01.01;"Vendas; outras', 1, fixed="N"),
            line(SALES, 2, 2),
            line(f"3.07;{PRETAX}", 2, 2, scale="DEZENA"),
        ]
    )
    assert result.firms["firm"].tolist() == ["AÇÚCAR 1"]
    assert "Line 5" in result.skipped["reason"].item()


def test_quarterly_and_empty_files_are_refused(write):
    with pytest.raises(icframe.DataError, match="quarterly"):
        icframe.import_filings(write("itr_cia_aberta_DRE_con_2024.csv", table(line(SALES, 1))))
    with pytest.raises(icframe.DataError, match="no yearly figures"):
        icframe.import_filings(write("dfp_cia_aberta_DRE_con_2024.csv", table()))


@pytest.mark.slow
@given(
    st.lists(st.integers(1, 10**12), min_size=1, max_size=5),
    st.sampled_from(["latin-1", "utf-8", "utf-8-sig"]),
    st.sampled_from([("MIL", 1000), ("UNIDADE", 1)]),
    st.floats(0.3, 1.5),
)
def test_a_file_cut_anywhere_gives_right_figures_or_an_error(outcome, values, encoding, unit, cut):
    lines = (line(SALES, v / 100, firm, scale=unit[0]) for firm, v in enumerate(values))
    content = table(*lines, encoding=encoding)
    result = outcome("a.csv", content[: int(cut * len(content))])
    found = [] if result is None else result.firms["revenue"].tolist()
    expected = [value * unit[1] / 100 for value in values]
    assert found == pytest.approx(expected if cut >= 1 else expected[: len(found)], rel=1e-14)
