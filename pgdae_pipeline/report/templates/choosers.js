// Ties the choosers to the sections, and draws the page.

// The chosen plan, and what Network, Stock and Costs draw: the same, or one of its items.
let plan, part;

/** Best a plan that saves against today, then a real network with a plan; else any plan, solve or instance. */
function openingInstance() {
  const score = ({ instance, kind, as_is: asIs }) => {
    const solves = solvesOf(instance);
    const merits = [detailed.has(instance) && solves.some(hasPlan), solves.length > 0, solves.map(savingOf).some(isLikeForLike), kind === "actual", !asIs];
    return merits.reduce((total, met) => 2 * total + met, 0);
  };
  return db.instances.reduce((best, row) => (score(row) > score(best) ? row : best)).instance;
}

function choose(instance, method) {
  const solves = solvesOf(instance);
  byId("instance").value = instance;
  offer("method", solves.map((solve) => [solve.method]), method, solves.find(hasPlan)?.method);
  plan = part = planOf(instance, byId("method").value);
  offer("period", plan.periods.map((period) => [period]), byId("period").value);
  const sites = distinct(pluck(where(plan.stock, { open: true }), "warehouse"));
  offer("site", [["", "All sites together"], ...sites.map((site) => [site])], byId("site").value);
  const keepers = distinct(pluck(plan.items, "kept_at").flat()).sort(byName);
  offer("item-site", [["", "Any site"], ...keepers.map((site) => [site])], byId("item-site").value);
  const drawn = plan.items.filter((row) => row.drawn).sort(ITEM_ORDERS.name[1]);
  offer("item", [["", "All items together"], ...drawn.map((row) => [row.item, itemName(row)])], byId("item").value);
  const bases = distinct(pluck(db.sensitivity, "base"));
  offer("base", bases.map((base) => [base]), instance, plan.instance.base, byId("base").value);
  showPlan();
  if (byId("item").value) chooseItem(byId("item").value);
}

async function chooseItem(item) {
  byId("item").value = item;
  const whole = plan;
  const chosen = item ? await oneItemOf(whole, item) : whole;
  // Another choice may have been made during the wait.
  if (whole !== plan || item !== byId("item").value) return;
  part = chosen;
  showPart();
}

function showPart() {
  showNetwork(part);
  showStock(part);
  showCosts(part);
}

function showPlan() {
  showAnswer(plan);
  showPromise(plan);
  showService(plan);
  showItems(plan, chooseItem);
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
  onChange("instance", () => choose(byId("instance").value, plan.method));
  onChange("method", () => choose(plan.instance.instance, byId("method").value));
  onChange("item", () => chooseItem(byId("item").value));
  for (const id of ["item-search", "item-site", "item-order"]) byId(id).addEventListener("input", () => showItems(plan, chooseItem));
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
  let [width, timer] = [innerWidth];
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    clearTimeout(timer);
    timer = setTimeout(() => [showPlan, showStudyCharts, showFits].forEach((show) => show()), 150);
  });
}

showStudyLine();
showWarnings();
showInputs();
if (instances.size) {
  offer("instance", db.instances.map((row) => [row.instance, instanceLabel(row)]));
  offer("item-order", Object.entries(ITEM_ORDERS).map(([key, [name]]) => [key, name]));
  offer("thesis-table", thesisTables.map(({ name, label, title }) => [name, `${label}: ${title}`]), "thesis_table_5_4");
  showSolves(choose);
  showThesisTable();
  choose(openingInstance());
  showStudyCharts();
  showFits();
  listen();
} else {
  fill("headline", "The study has no scenario");
  for (const node of document.querySelectorAll("nav, #choosers, section:not(#answer)")) node.hidden = true;
}
