// The network in one period: what the map and the two-column diagram have in common.

const WIDEST_FLOW = 9;
const POLICIES = {
  centralised: "centralised: one site serves every unit",
  independent: "independent: each unit has one site",
  "cross-filling": "cross-filling: every serving site serves every unit",
  mixed: "mixed: some units are served by several sites",
};

function showNetwork(plan) {
  const period = byId("period").value;
  const coast = coasts.get(plan.instance.instance);
  // One store with no map has no network to show.
  if (!reveal("network", plan.instance.warehouses > 1 || coast)) return;
  const asMap = coast && byId("view").value === "map";
  byId("view-label").hidden = !coast;
  byId("earlier").disabled = byId("period").selectedIndex <= 0;
  byId("later").disabled = byId("period").selectedIndex >= plan.periods.length - 1;
  fill("network-title", [plan.instance.instance, scopeOf(plan), period && periodName(period), plan.method].filter(Boolean).join(" · "));
  fill("network-note", absenceOf(plan) ?? policyWords(plan, period));
  if (!plan.sites.length) {
    fill("network-legend");
    return clearChart("network-chart");
  }
  const scene = sceneOf(plan, period);
  if (asMap) drawMap(scene, coast);
  else drawDiagram(scene);
  showNetworkLegend(plan, scene, asMap);
}

function policyWords(plan, period) {
  const [row] = where(plan.policies, { period });
  const words = [row ? `The network is ${POLICIES[row.policy]}.` : plan.item ? "No unit in service uses this item." : "No unit is in service."];
  if (row && row.main_policy !== row.policy) words.push(`Without shares under 1%, it is ${row.main_policy}.`);
  if (row?.centralised_items != null) {
    const kinds = [[row.centralised_items, "from one site"], [row.independent_items, "from one site for each unit"], [row.split_items, "to some unit from several sites"]];
    words.push(`Item by item: ${listed(kinds.filter(([n]) => n).map(([n, how]) => `${number(n)} ${n === 1 ? "goes" : "go"} ${how}`))}.`);
  }
  if (isPwl(plan.method)) words.push(`Over all periods, ${plan.item ? "this item" : "this plan"} has a ${shortfallWords(plan.item ?? plan.solve)}.`);
  return words.join(" ");
}

/** Sites, units and flows with their looks. Colours and widths mean the same in every period, and colours for every item. */
function sceneOf(plan, period) {
  const sent = [...groupBy((plan.whole ?? plan).flows, (flow) => flow.warehouse)].sort(([, a], [, b]) => sum(b, "quantity") - sum(a, "quantity"));
  const colours = new Map(sent.slice(0, PALETTE.length).map(([name], k) => [name, PALETTE[k]]));
  const colourOf = (name) => colours.get(name) ?? GREY;
  const peak = largest([0, ...pluck(plan.flows, "quantity")]);
  const flows = where(plan.flows, { period }).sort((a, b) => b.quantity - a.quantity);
  const stockOf = groupBy(where(plan.stock, { period }), (row) => row.warehouse);
  const demandOf = groupBy(where(plan.demand, { period }), (row) => row.unit);
  const flowsTo = groupBy(flows, (flow) => flow.unit);

  const sites = new Map(plan.sites.map((site) => {
    const [row] = stockOf.get(site.warehouse) ?? [];
    const facts = row?.open
      ? [`Sends ${amount(row.sent)}`, `Orders ${amount(row.order_quantity)}`, `Ends with ${amount(row.stock)}; true safety stock ${amount(row.true_safety_stock)}`]
      : [row ? "Closed" : "Candidate site"];
    return [site.warehouse, { ...site, name: site.warehouse, active: Boolean(row?.open), colour: colourOf(site.warehouse), facts }];
  }));
  const units = new Map(plan.units.map((unit) => {
    const [row] = demandOf.get(unit.unit) ?? [];
    const sources = flowsTo.get(unit.unit) ?? [];
    const facts = row
      ? [`Demand ${amount(row.demand)}`, ...sources.slice(0, 6).map((flow) => `${percent(flow.share)} from ${flow.warehouse}`)]
      : [plan.item && where(plan.whole.demand, { unit: unit.unit, period }).length ? "Does not use this item" : "Not in service"];
    const source = sources[0]?.warehouse;
    return [unit.unit, { ...unit, name: unit.unit, active: Boolean(row), colour: colourOf(source), source, facts }];
  }));
  return { sites, units, flows, transfers: where(plan.transfers, { period }), peak, manySites: sent.length > PALETTE.length };
}

const flowWidth = (quantity, peak) => Math.max(0.75, Math.round((4 * WIDEST_FLOW * quantity) / (peak || 1)) / 4);

/** Traces for a scene whose sites and units have been given an x and a y. `bend` gives the point towards which a transfer curves. */
function sceneTraces({ sites, units, flows, transfers, peak }, siteSize, bend) {
  const looks = groupBy(flows, (flow) => `${sites.get(flow.warehouse).colour} ${flowWidth(flow.quantity, peak)}`);
  const lines = [...looks.values()].map((group) => {
    const ends = (key) => group.flatMap((flow) => [sites.get(flow.warehouse)[key], units.get(flow.unit)[key], null]);
    const line = { color: sites.get(group[0].warehouse).colour, width: flowWidth(group[0].quantity, peak) };
    return { name: "flows", mode: "lines", x: ends("x"), y: ends("y"), line, opacity: 0.6 };
  });
  const markers = (name, places, symbol, size) => ({
    name, mode: "markers", x: pluck(places, "x"), y: pluck(places, "y"), cliponaxis: false,
    hovertext: places.map((place) => hover(place.name, ...place.facts)),
    marker: {
      symbol, size: places.map((place) => (place.active ? size : 0.8 * size)), opacity: 1,
      color: places.map((place) => (place.active ? place.colour : "#fff")),
      line: { width: 1.3, color: places.map((place) => (place.active ? INK : GREY)) },
    },
  });
  return [...lines, markers("units", [...units.values()], "circle", 9), ...transferTraces(transfers, sites, bend), markers("sites", [...sites.values()], "square", siteSize)];
}

function showNetworkLegend(plan, { peak, manySites, transfers }, asMap) {
  const entry = (look, text, height) => {
    const key = element("i", `key ${look}`);
    if (height) key.style.height = `${height}px`;
    return element("span", "", key, text);
  };
  const samples = peak ? [peak / 4, peak].map((quantity) => Number(quantity.toPrecision(1))).map((quantity) => entry("flow", `${significant(quantity)} ${quantity === 1 ? measureOf(plan).slice(0, -1) : measureOf(plan)}`, flowWidth(quantity, peak))) : [];
  const located = [...plan.sites, ...plan.units].some((place) => place.latitude != null);
  const remarks = [
    peak && `Flows take their site's colour${manySites ? "; the smaller sites share grey" : ""}.`,
    "Point at a mark for its details.",
    asMap && "Coastline: Natural Earth.",
    located && !coasts.has(plan.instance.instance) && "A map needs coordinates for every site and unit.",
  ];
  fill("network-legend",
    ...(plan.stock.length ? [entry("filled", "Open site"), entry("", "Closed site")] : [entry("", "Candidate site")]),
    entry("round filled", plan.item ? "Unit that uses the item" : "Unit in service"), entry("round", plan.item ? "Other unit" : "Not in service"), ...samples,
    transfers.length ? entry("transfer", "Stock moved between sites") : null,
    element("span", "", remarks.filter(Boolean).join(" ")));
}
