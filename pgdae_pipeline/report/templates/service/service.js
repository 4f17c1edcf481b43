// The stock policy beside the plan, and its back-test by class, site and item.

const valueWords = (policy) => (policy.valued_at === "price" ? "at its price" : "in item units");

function showService(plan) {
  const policy = policyOf(plan);
  const test = backtestOf(policy);
  byId("service").hidden = byId("service-link").hidden = !policy;
  byId("backtest").hidden = !test;
  if (!policy) return;
  showPolicy(policy);
  showCompared(test);
  showTarget(policy, test);
  showLevels(policy);
  if (!test) return;
  const own = (rows) => rowsOfPolicy(rows, test);
  const what = test.holdout
    ? "The test keeps this plan's first sites and sources, sets the levels from the history before the periods held out, and starts from the stock that those levels would have left. Only the network is chosen with hindsight."
    : `The back-test is the scenario ${test.instance}, by ${test.method}. Each site starts with its maximum.`;
  fill("backtest-note", `${what} A line is a day on which a site is asked for an item, and is served if the site has all of it. Stock is valued ${valueWords(test)}.`);
  for (const [kind, title, blank] of [["class", "Class of demand", "No history"], ["site", "Site", "No warehouse"], ["price", "Price"]]) {
    const rows = where(own(db.service_groups), { kind });
    fill(`service-by-${kind}`, ...(rows.length ? [heading(`Service by ${title.toLowerCase()}`), groupTable(test, rows, title, blank)] : []));
  }
  const streams = own(db.service_streams);
  showWorst(own(db.service_worst), streams);
  offer("stream", streams.map((row, k) => [String(k), `${itemName(row)} at ${row.warehouse}`]));
  byId("stream").onchange = () => drawStream(test, streams[byId("stream").value]);
  drawStream(test, streams[0]);
  drawCurve(test, own(db.service_curve));
}

function showPolicy(policy) {
  const [planned, held] = [policy.plan_stock_value, policy.policy_stock_value];
  const bases = rowsOfPolicy(db.service_bases, policy);
  const review = policy.review_days ? `every ${count(policy.review_days, "day")}` : "at the start of each period";
  const byHistory = policy.safety_stock === "history";
  fill("policy", heading("Minimum and maximum"),
    note(`Stock is reviewed ${review}. The workbook (pgdae export) and the table stock_policy have the levels for each site, item and period.`),
    element("p", "", `Mean stock, ${valueWords(policy)}: `, element("b", "", amount(held)), " by these levels once they have settled, and ", element("b", "", amount(planned)), " as the plan costs it. ",
      `Their safety stocks are ${amount(policy.policy_safety_value)} and ${amount(policy.plan_safety_value)}. `,
      policy.excess_stock_value > 0 ? `The plan also holds ${amount(policy.excess_stock_value)} of opening stock above the levels.` : null),
    byHistory && Math.abs(held - planned) > 0.15 * held
      ? element("p", "notice", `The plan was costed with ${percent(Math.abs(planned / held - 1))} ${planned < held ? "less" : "more"} stock than the levels hold, so its cost is less sure than its gap suggests.`) : null,
    byHistory && bases.length ? note(`What the levels rest on, for each item at each site: ${bases.map((row) => `${number(row.stocks)} on ${BASIS_WORDS[row.basis]}`).join("; ")}.`) : null);
}

function showCompared(test) {
  if (test?.current_served == null) return fill("service-compared");
  const rows = [["Today's levels on today's network", test.current_served, test.current_stock_value], ["New levels on this plan's network", test.served, test.stock_value]];
  fill("service-compared", heading("Beside today's levels"), note("Both meet the same demand and the same lead times. Today's levels may have been set with those periods in view; the new ones were not."),
    table(rows, [["Levels", ([name]) => name, "text"], ["Lines served", ([, served]) => oneDecimal(served)], [`Mean stock, ${valueWords(test)}`, ([, , value]) => amount(value)]]));
}

function groupTable(test, rows, title, blank) {
  return table(rows, [
    [title, (row) => (row.name == null ? blank : row.kind === "site" ? row.name : capitalised(row.name)), "text"],
    ["Lines", (row) => number(row.lines)],
    [test.service_target === "overall" ? "Aimed at" : "Asked", (row) => oneDecimal(row.asked)],
    ["Served", (row) => element("span", toneOf(row.served, row.asked), oneDecimal(row.served))],
    ...(test.safety_stock === "history" ? [["By formula", (row) => oneDecimal(row.formula_served)]] : []),
    ["Stock", (row) => amount(row.stock_value)],
  ]);
}

function showWorst(worst, streams) {
  if (!worst.length) return fill("service-worst", heading("The worst-served items"), note("No item got less than it was aimed at."));
  const name = ({ item, warehouse }) => {
    const traced = streams.findIndex((row) => row.item === item && row.warehouse === warehouse);
    return traced < 0 ? item : link("#stream-figure", item, () => {
      byId("stream").value = traced;
      byId("stream").onchange();
    });
  };
  fill("service-worst", heading("The worst-served items"), note("Those that missed the most lines beyond what their service level allows. Choose one for its stock."),
    table(worst, [
      ["Item", (row) => itemCell(row, name(row)), "text"],
      ["Site", (row) => row.warehouse ?? "No warehouse", "text"],
      ["Class", (row) => capitalised(row.demand_class ?? "no history"), "text"],
      ["Lines", (row) => number(row.lines)],
      ["Lines served", (row) => number(row.lines_filled)],
    ]));
}

function drawStream(test, row) {
  if (!row) return clearChart("stream-chart", "Left out to keep the file small. The table backtest_stock has it.");
  const steps = (name, y, color, dash) => ({
    name, x: row.days, y, mode: "lines", line: { shape: "hv", color, dash, width: 2 },
    hovertext: y.map((stock, k) => hover(row.days[k], `${name}: ${amount(stock)}`)),
  });
  const byHistory = test.safety_stock === "history";
  draw("stream-chart", [...(byHistory ? [steps("By formula", row.formula_stocks, GREY, "dot")] : []), steps("This policy", row.stocks, BLUE)], {
    xaxis: axis("", { type: "date", showgrid: false }), showlegend: byHistory,
    yaxis: axis("On hand, less what is owed", { rangemode: "tozero", zerolinecolor: VERMILION, tickformat: ",~g" }),
  });
}

function drawCurve(test, points) {
  const curve = (rule, name, color, textposition) => {
    const own = where(points, { safety_stock: rule });
    const [x, y] = [pluck(own, "stock_value"), pluck(own, "served")];
    // Of points that lie together, only the last is labelled.
    const apart = (k) => k === own.length - 1 || x[k + 1] - x[k] > 0.07 * largest(pluck(points, "stock_value")) || y[k + 1] - y[k] > 0.06 * (1 - smallest(pluck(points, "served")));
    return {
      name, x, y, mode: "lines+markers+text", line: { color }, text: own.map((row, k) => (apart(k) ? levelWords(row.service_level) : "")), textposition, textfont: { color }, cliponaxis: false,
      hovertext: own.map((row) => hover(`${name}, asked for ${levelWords(row.service_level)}`, `Served ${oneDecimal(row.served)}`, `Stock ${amount(row.stock_value)}`)),
    };
  };
  draw("service-curve-chart", [
    curve("formula", "By formula", GREY, "top left"), curve("history", "By history", BLUE, "bottom right"),
    { name: "This policy", x: [test.stock_value], y: [test.served], mode: "markers", marker: { symbol: "circle-open", size: 15, color: VERMILION, line: { width: 2 } } },
  ], {
    xaxis: axis(`Mean stock, ${valueWords(test)}`, { tickformat: "~s" }),
    margin: { l: 8, r: 32, t: 8, b: 8 }, yaxis: axis("Served", { tickformat: "~%" }),
  });
}
