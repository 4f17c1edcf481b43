// Ties the choosers to the sections, and draws the page.

// The chosen plan; what Network, Stock and Costs draw, which is the same or one of its items; and the item of One item.
let plan, part, sheet;

/** Best a plan that saves against today, then a real network with a plan; else any plan, solve or instance. */
function openingInstance() {
  const score = ({ instance, kind, as_is: asIs }) => {
    const solves = solvesOf(instance);
    const hasDecision = where(db.business_case, { instance }).length > 0;
    const merits = [detailed.has(instance) && solves.some(hasPlan), solves.length > 0, solves.map(savingOf).some(isLikeForLike), hasDecision, kind === "actual", !asIs];
    return merits.reduce((total, met) => 2 * total + met, 0);
  };
  return db.instances.reduce((best, row) => (score(row) > score(best) ? row : best)).instance;
}

/** What is not given stays as it is, if the new plan has it. */
function choose({ instance = plan.instance.instance, method = plan?.method, item = byId("item").value }) {
  if (instance !== plan?.instance.instance || method !== plan.method) choosePlan(instance, method);
  return chooseItem(plan.choosable.has(item) ? item : "");
}

function choosePlan(instance, method) {
  const solves = solvesOf(instance);
  byId("instance").value = instance;
  offer("method", solves.map((solve) => [solve.method]), method, solves.find(hasPlan)?.method);
  plan = part = planOf(instance, byId("method").value);
  sheet = null;
  offer("period", plan.periods.map((period) => [period]), byId("period").value);
  const sites = distinct(pluck(where(plan.stock, { open: true }), "warehouse"));
  offer("site", [["", "All sites together"], ...sites.map((site) => [site])], byId("site").value);
  const keepers = distinct(pluck(plan.items, "kept_at").flat()).sort(byName);
  offer("item-site", [["", "Any site"], ...keepers.map((site) => [site])], byId("item-site").value);
  const items = [...plan.choosable.values()].sort(ITEM_ORDERS.name[1]);
  offer("item", [["", "All items together"], ...items.map((row) => [row.item, itemName(row)])]);
  reveal("item-label", items.length);
  const bases = distinct(pluck(db.sensitivity, "base"));
  offer("base", bases.map((base) => [base]), instance, plan.instance.base, byId("base").value);
  showPlan();
}

async function chooseItem(item) {
  byId("item").value = item;
  byId("item-finder").value = "";
  showMatches(plan);
  const whole = plan;
  remember({ instance: whole.instance.instance, method: whole.method, item });
  const isDrawn = where(whole.items, { item, drawn: true }).length > 0;
  const [ownPart, ownSheet] = await Promise.all([isDrawn ? oneItemOf(whole, item) : whole, itemSheetOf(whole, item)]);
  // Another choice may have been made during the wait.
  if (whole !== plan || item !== byId("item").value) return;
  const isNew = ownPart !== part;
  [part, sheet] = [ownPart, ownSheet];
  showItem(plan, sheet);
  if (isNew) showPart();
}

function showPart() {
  showNetwork(part);
  showStock(part);
  showCosts(part);
}

function showPlan() {
  showAnswer(plan);
  showActions(plan);
  showItem(plan, sheet);
  showSchedule(plan);
  showTransfers(plan);
  showService(plan);
  showItems(plan);
  showPart();
  showLimits(plan);
  showWhatIf(plan.method);
  showMethods(plan);
}

function instanceLabel({ instance }) {
  const solves = solvesOf(instance);
  if (!solves.length) return `${instance} (not solved)`;
  if (!solves.some(hasPlan)) return `${instance} (no plan)`;
  return detailed.has(instance) ? instance : `${instance} (totals only)`;
}

function listen() {
  const onChange = (id, action) => byId(id).addEventListener("change", action);
  for (const id of ["instance", "method", "item"]) onChange(id, () => choose({ [id]: byId(id).value }));
  for (const id of ["item-search", "item-site", "item-order"]) byId(id).addEventListener("input", () => showItems(plan));
  byId("item-finder").addEventListener("input", () => showMatches(plan));
  byId("item-finder").addEventListener("keydown", ({ key }) => key === "Enter" && byId("item-matches").querySelector("a")?.click());
  onChange("replay-site", () => drawReplay(plan, sheet));
  onChange("period", () => showNetwork(part));
  onChange("view", () => showNetwork(part));
  onChange("site", () => showStock(part));
  onChange("base", () => showWhatIf(plan.method));
  onChange("thesis-table", showThesisTable);
  for (const [id, step] of [["earlier", -1], ["later", 1]]) {
    byId(id).addEventListener("click", () => {
      byId("period").selectedIndex += step;
      showNetwork(part);
    });
  }
  // Labels are placed for one width, so a new width needs new drawings.
  const redraw = () => [showPlan, showStudyCharts, showFits].forEach((show) => show());
  let [width, timer] = [innerWidth];
  addEventListener("resize", () => {
    if (innerWidth === width || isOnPaper()) return;
    width = innerWidth;
    clearTimeout(timer);
    timer = setTimeout(redraw, 150);
  });
  preparePrinting(redraw);
}

showStudyLine();
showWarnings();
showInputs();
if (instances.size) {
  offer("instance", db.instances.map((row) => [row.instance, instanceLabel(row)]));
  reveal("instance-label", instances.size > 1);
  reveal("method-label", allMethods.length > 1);
  offer("item-order", Object.entries(ITEM_ORDERS).map(([key, [name]]) => [key, name]));
  offer("thesis-table", thesisTables.map(({ name, label, title }) => [name, `${label}: ${title}`]), "thesis_table_5_4");
  showSolves();
  showThesisTable();
  const chosen = choose({ ...addressed, instance: instances.has(addressed.instance) ? addressed.instance : openingInstance() });
  showStudyCharts();
  showFits();
  listen();
  // The item comes a moment later, and moves all that is below it.
  chosen.then(() => byId(location.hash.slice(1))?.scrollIntoView());
} else {
  fill("headline", "The study has no scenario");
  for (const node of document.querySelectorAll("nav, #choosers, section:not(#answer)")) node.hidden = true;
}
