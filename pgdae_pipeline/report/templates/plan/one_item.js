// One item's part of a plan, in the shape of a whole plan, so that the same sections draw both.

const unpacked = new Map();

/** A plan's detail by item is gzipped columns, and is opened only when an item is chosen. */
function detailsOf(instance, method) {
  const [{ packed }] = where(embedded.item_plans, { instance, method });
  if (!unpacked.has(packed)) {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    unpacked.set(packed, new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json());
  }
  return unpacked.get(packed);
}

async function oneItemOf(plan, item) {
  const details = await detailsOf(plan.instance.instance, plan.method);
  const rowsOf = (table) => table.item.flatMap((name, k) => (name === item ? [Object.fromEntries(Object.entries(table).map(([key, values]) => [key, values[k]]))] : []));
  const [kept, balance, flows, policies, rules] = [details.stock, details.balance, details.flows, details.policies, details.rules].map(rowsOf);
  const nothing = { orders: 0, order_quantity: 0, stock: 0, safety_stock: 0, true_safety_stock: 0, separate_safety_stock: 0, shortfall: 0, received: 0, sent_on: 0, cycle_stock: 0 };
  const stock = plan.stock.map(({ warehouse, period, open }) => (
    { warehouse, period, open, ...nothing, ...where(kept, { warehouse, period })[0], ...where(balance, { warehouse, period })[0], sent: sum(where(flows, { warehouse, period }), "quantity") }));
  const demand = [...groupBy(flows, ({ unit, period }) => JSON.stringify([unit, period])).values()]
    .map((shares) => ({ ...shares[0], demand: sum(shares, "quantity") }));
  return { ...plan, whole: plan, item: where(plan.items, { item })[0], stock, flows, demand, policies, rules };
}

const itemName = ({ item, description }) => (description ? `${item}, ${description}` : item);

/** Items are added up by size. */
const measureOf = ({ instance, item }) => (instance.items && !item ? "size units" : "item units");

/** What a section shows, for a plan with items. */
const scopeOf = ({ instance, item }) => (item ? itemName(item) : instance.items ? "all items together" : null);
