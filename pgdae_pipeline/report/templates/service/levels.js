// Why each level is what it is, and what one target for all lines does or would do.

const BASIS_WORDS = {
  history: "their own history",
  "few lines": "one or two issues, with the spread of like items",
  "other units": "a forecast, with the pattern of the item at other units",
  "short history": "a history too short to check them",
  stopped: "a history that may have stopped",
  formula: "the formula",
  kept: "today's levels, which are kept",
  locked: "today's levels, which are locked",
  obsolete: "the item being obsolete",
};
const LEVELS_SHOWN = 10;
const rowsOfPolicy = (rows, { instance, method }) => where(rows, { instance, method });
const itemCell = (row, name = row.item) => element("span", "", name, row.description ? element("small", "", row.description) : null);
const levelAmount = (value) => (Number.isInteger(value) ? number(value) : amount(value));
const levelPair = (low, high) => (high == null ? MISSING : `${levelAmount(low)} / ${levelAmount(high)}`);

function showLevels(policy) {
  const levels = rowsOfPolicy(db.service_levels, policy);
  const stocks = sum(rowsOfPolicy(db.service_bases, policy), "stocks");
  const show = () => {
    const words = byId("level-search").value.toLowerCase().split(/\s+/);
    const found = levels.filter((row) => words.every((word) => `${itemName(row)} ${row.warehouse} ${row.basis}`.toLowerCase().includes(word)));
    const reach = levels.length < stocks ? ` This page has the ${number(levels.length)} that hold the most; the workbook has all.` : "";
    fill("level-rows", found.length ? levelTable(found.slice(0, LEVELS_SHOWN), policy) : note("No level matches."),
      note(`The first period's, those that hold the most first. The minimum is the demand expected until the next order is in, plus the safety stock, less one for whole units. The maximum adds a lot.${reach}`));
  };
  byId("levels").hidden = !levels.length;
  byId("level-search").oninput = show;
  show();
}

function levelTable(rows, policy) {
  return table(rows, [
    ["Item", itemCell, "text"],
    ["Site", (row) => row.warehouse, "text"],
    ["Lead time", (row) => count(Math.round(row.lead_time), "day")],
    ["Expected", (row) => amount(row.expected_demand)],
    ["Safety stock", (row) => amount(row.safety_stock)],
    ["Min / max", (row) => element("b", "", levelPair(row.reorder_point, row.order_up_to))],
    ...(rows.some((row) => row.current_order_up_to != null) ? [["Today's", (row) => levelPair(row.current_reorder_point, row.current_order_up_to)]] : []),
    ["Aimed at", (row) => oneDecimal(row.service_level)],
    ["Rests on", (row) => `${capitalised(row.basis)}${row.demand_class ? `, ${row.demand_class}` : ""}`, "text"],
    [policy.valued_at === "price" ? "Stock value" : "Stock", (row) => amount(row.stock_value)],
  ]);
}

function showTarget(policy, test) {
  if (policy.service_target === "overall") return fill("service-target", ...aimedLow(policy));
  const [each, overall] = [policy.policy_stock_value, policy.overall_stock_value];
  if (overall == null || overall >= 0.99 * each) return fill("service-target");
  const replayed = test?.overall_served == null ? null
    : ` On the periods held out, such levels served ${oneDecimal(test.overall_served)} with ${amount(test.overall_replayed_value)} of stock, against ${oneDecimal(test.served)} with ${amount(test.stock_value)}.`;
  fill("service-target", heading("The same target with less stock"),
    element("p", "", "Every item is aimed at its service level. Asking that of all lines together would take ", element("b", "", `${amount(each - overall)} less stock`),
      ` (${percent(1 - overall / each)}), as dear items are then aimed lower and cheap ones higher.`, replayed),
    note("To try it, set service_target: overall. An item or group with a service level of its own keeps it, so give one to what is critical."));
}

function aimedLow(policy) {
  const low = rowsOfPolicy(db.service_aimed_low, policy);
  return [
    heading("Which items are aimed low"),
    note("The target is for all lines together, so items that are dear for what they serve are aimed lower. To protect one, give it or its group a service level of its own."),
    table(rowsOfPolicy(db.service_aims, policy), [
      ["Aimed at", (row) => row.name, "text"],
      ["Stocks", (row) => number(row.stocks)],
      ["Share of lines", (row) => oneDecimal(row.share_of_lines)],
      ["Expected to serve", (row) => oneDecimal(row.served)],
      ["Stock value", (row) => amount(row.stock_value)],
    ]),
    ...(low.length ? [note("Of those aimed under the target, these are expected to miss the most lines. The table stock_policy has every aim."), table(low, [
      ["Item", itemCell, "text"],
      ["Site", (row) => row.warehouse, "text"],
      ["Price", (row) => amount(row.price)],
      ["Aimed at", (row) => oneDecimal(row.service_level)],
      ["Misses a year", (row) => amount(row.yearly_misses)],
      ["Min / max", (row) => levelPair(row.reorder_point, row.order_up_to)],
    ])] : []),
  ];
}
