// The searchable list of a plan's items.

const ITEMS_SHOWN = 500;
const ITEM_ORDERS = {
  cost: ["Highest cost", (a, b) => b.cost - a.cost],
  stock: ["Most stock", (a, b) => b.mean_stock - a.mean_stock],
  orders: ["Most orders", (a, b) => b.orders - a.orders],
  name: ["Item", (a, b) => byName(a.item, b.item)],
};

/** So that "valvula" finds "Válvula". */
const plainLetters = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matchingItems(items) {
  const words = plainLetters(byId("item-search").value).split(/\s+/);
  const site = byId("item-site").value;
  return items.filter((row) => {
    const text = plainLetters([row.item, row.description, row.group, ...row.kept_at].join(" "));
    return words.every((word) => text.includes(word)) && (!site || row.kept_at.includes(site));
  });
}

function itemLimitWords({ instance, items }) {
  const drawn = items.filter((row) => row.drawn).length;
  if (drawn === instance.items) return null;
  const part = (n) => (n === instance.items ? `all ${number(n)}` : n ? `the ${number(n)} costliest` : "none");
  return element("p", "notice", `To stay small enough to mail, this report lists ${part(items.length)} of this plan's ${count(instance.items, "item")}, `
    + `and has the map and stock of ${part(drawn)}. The workbook (pgdae export) and the database have them all.`);
}

function showItems(plan, chooseItem) {
  const { instance, solve, items } = plan;
  const byItem = Boolean(instance.items) && hasPlan(solve);
  for (const id of ["items", "items-link", "item-label"]) byId(id).hidden = !byItem;
  if (!byItem) return fill("item-table");
  const found = matchingItems(items).sort(ITEM_ORDERS[byId("item-order").value][1]);
  const saving = savingOf(solve);
  const today = new Map((isLikeForLike(saving) ? itemsOf(saving.as_is_instance, saving.as_is_method) : []).map((row) => [row.item, row.cost]));
  const name = (row) => element("span", "",
    row.drawn ? link("#network", row.item, () => chooseItem(row.item)) : row.item,
    row.description ? element("small", "", row.description) : null);
  const summary = [
    found.length === items.length ? `${count(found.length, "item")},` : `${number(found.length)} of ${count(items.length, "item")},`,
    `with ${percent(sum(found, "cost") / (solve.objective || 1))} of the plan's cost. Site costs belong to no item.`,
    found.length > ITEMS_SHOWN && `The first ${ITEMS_SHOWN} are shown: search for the others.`,
    "Stocks are means over the periods. Choose an item for its map and stock.",
  ];
  fill("item-table", itemLimitWords(plan), ...(!found.length ? [note(items.length ? "No item matches." : "")] : [
    note(summary.filter(Boolean).join(" ")),
    table(found.slice(0, ITEMS_SHOWN), [
      ["Item", name, "text"],
      ["Cost", (row) => amount(row.cost)],
      ...(today.size ? [["Against today", (row) => costChange(today.has(row.item) ? row.cost - today.get(row.item) : null)]] : []),
      ["Kept at", (row) => listed(row.kept_at, 4) || "Nowhere", "prose"],
      ["Stock", (row) => amount(row.mean_stock)],
      ["Safety stock", (row) => amount(row.mean_safety_stock)],
      ["Orders", (row) => number(row.orders)],
      ["Ordered", (row) => amount(row.purchased)],
      ["Sent", (row) => amount(row.sent)],
      ...(isPwl(solve.method) ? [["Shortfall", shortfallCell]] : []),
      ...(items.some((row) => row.group) ? [["Group", (row) => row.group, "text"]] : []),
    ]),
  ]));
}
