"""What exports call things, in English, in Portuguese and in SAP. It serves to advise and to doubt.

No column is read by a synonym: a guess that is wrong would give a wrong plan.
"""

from pgdae_pipeline.ingest.spelling import fold, words


def _terms(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split(",")))


SYNONYMS = {
    name: _terms(text)
    for name, text in {
        "unit": "plant, site, site code, platform, rig, customer, unidade, plataforma, centro",
        "item": "material, matnr, sku, part, part number, product, product code, produto",
        "warehouse": "base, depot, storage location, sloc, armazém, depósito",
        "from_warehouse": "from, origin, source, sender, de, origem",
        "to_warehouse": "to, destination, receiver, para, destino",
        "supplier": "vendor, lifnr, fornecedor",
        "date": "posting date, pstng date, budat, period, month, week, data, mês, período",
        "quantity": "qty, qtd, menge, demand, issued, quantidade, consumo",
        "ordered_on": "order date, po date, document date, data do pedido",
        "received_on": "receipt date, gr date, delivery date, delivered, data de entrega",
        "cost": "freight, rate, price, frete, custo",
        "group": "material group, matl group, category, family, grupo, família",
        "environment": "ambiente, offshore, onshore, on/offshore, offshore/onshore",
        "latitude": "lat",
        "longitude": "lon, lng, long",
        "start_date": "start, start-up, first oil, commissioned, in service from, início",
        "end_date": "end, decommissioning, decommissioned, shutdown, in service until, fim",
        "lead_time": "lt, delivery time, planned delivery time, plifz, prazo, prazo de entrega",
        "safety_factor": "z, z score, z value, service level, fator de segurança, nível de serviço",
        "holding_cost": "carrying cost, storage cost, inventory cost, custo de estocagem",
        "initial_stock": "opening stock, starting stock, current stock, stock, on hand, inventory,"
        "opening balance, opening inventory, initial inventory, estoque, estoque inicial, saldo",
        "max_order": "maximum order, order limit, order cap, max lot, pedido máximo, lote máximo",
        "storage_capacity": "capacity, cap, max stock, maximum stock, storage limit, capacidade",
        "max_throughput": "throughput, handling capacity, vazão",
        "fixed_cost": "rent, rental, monthly rent, lease, running cost, operating cost, opex,"
        "custo fixo, aluguel",
        "opening_cost": "cost to open, setup cost, capex, custo de abertura",
        "closing_cost": "cost to close, closure cost, exit cost, custo de fechamento",
        "initially_open": "open, is open, open now, existing, aberto",
        "status": "situação",
        "served_by": "warehouse, base, supply base, current warehouse, atendido por",
        "price": "unit price, unit cost, moving average price, preço, valor unitário",
        "size": "volume, cube, tamanho",
        "on_order": "in transit, open orders, ordered, em trânsito",
    }.items()
}

# The headers of columns that we do not read, but that say what a quantity means.
_MEASURE_HEADERS = _terms(
    "uom, um, u/m, umb, eun, bun, oun, meins, erfme, measure, unit of measure, unit of measurement,"
    "base unit, base uom, base unit of measure, unit of entry, entry unit, order unit, issue unit,"
    "qty unit, quantity unit, uom code, unidade de medida, unid medida, un medida, medida"
)
# These may as well be a business unit.
VAGUE_MEASURE_HEADERS = _terms("unit, units, un, und, unid, unidade")
MOVEMENT_HEADERS = _terms(
    "mvt, mvt type, mvmt type, movement, movement type, bwart, transaction type, d/c, debit/credit,"
    "debit/credit ind, shkzg, tmv, tipo de movimento, tipo de movimentação"
)
STATE_HEADERS = _terms("state, status, situação, estado")
VOID_STATES = _terms(
    "cancelled, canceled, reversed, void, voided, deleted, rejected, cancelado, estornado"
)

# The spellings of one measure, under its first.
MEASURES = {
    fold(spelling): line.split(",")[0]
    for line in (
        "ea, each, pc, pcs, pce, piece, pieces, st, un, und, unid, unit, units, unidade, peça",
        "box, boxes, bx, cx, caixa",
        "kg, kgs, kilo, kilogram",
        "t, to, ton, tonne, tonnes",
        "l, lt, ltr, litre, liter, litro",
        "m, mtr, metre, meter, metro",
        "m3, cbm",
        "pack, pk, pac, pct",
        "drum, dr, tambor",
    )
    for spelling in line.split(",")
}
# Days in each unit of time that a header may name.
DAYS_IN = {
    word: days
    for text, days in (
        ("hour hours hrs horas", 0.0416667),
        ("week weeks wk wks semana semanas", 7),
        ("month months mo mths mes meses", 30.4375),
    )
    for word in text.split()
}
# What a row of units under a header says.
UNIT_WORDS = frozenset({*MEASURES, *DAYS_IN}) | _terms(
    "day, days, d, dias, deg, degrees, graus, r$, us$, usd, brl, eur, gbp, nok, qty, date, data,"
    "dd/mm/yyyy, mm/dd/yyyy, yyyy-mm-dd, dd/mm/aaaa, id, code, name, text, código, nome"
)
TOTAL = (
    r"(?:grand |overall |sub[- ]?)?(?:totals?|totais|totalt|soma|sum|summe|result|resultado)"
    r"(?: geral| global)? ?:?"
)
DASHES = ("-", "–", "—")
# What programs write in a cell that has no value.
NO_VALUE = (
    *("NULL", "null", "Null", "None", "NaN", "nan", "NAN", "NaT", "<NA>", "\\N"),
    *("n/a", "N/A", "n.a.", "N.A.", "NA", "n/d", "N/D", "n.d."),
)


def names_a_measure(header: str) -> bool:
    """Whether a header is surely that of the unit of measure."""
    return fold(header) in _MEASURE_HEADERS or bool({"uom", "measure", "medida"} & {*words(header)})
