// The stock that a plan moves between its sites.

const TRANSFERS_SHOWN = 12;

function showTransfers({ instance, method }) {
  const rows = where(db.transfers, { instance: instance.instance, method });
  if (!rows.length) return fill("transfers");
  const value = sum(rows, "value");
  const worth = value ? `, worth ${rows.some((row) => row.unpriced) ? "at least " : ""}${amount(value)} at their prices,` : "";
  fill("transfers", heading("Stock that moves between sites"),
    note(`The plan moves ${amount(sum(rows, "quantity"))} item units${worth} at a cost of ${amount(sum(rows, "cost"))}. The workbook lists each move.`),
    table(rows.slice(0, TRANSFERS_SHOWN), [
      ["Route", (row) => `${row.from_warehouse} to ${row.to_warehouse}`, "text"],
      ["When", (row) => periodName(row.period), "text"],
      ...(instance.items ? [["Items", (row) => number(row.items)]] : []),
      ["Item units", (row) => amount(row.quantity)],
      ...(value ? [["Value", (row) => amount(row.value)]] : []),
      ["Cost", (row) => amount(row.cost)],
    ]),
    rows.length > TRANSFERS_SHOWN ? note(`These are the ${TRANSFERS_SHOWN} largest of ${number(rows.length)}.`) : null);
}
