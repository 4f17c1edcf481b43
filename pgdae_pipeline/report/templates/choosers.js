// Ties the choosers to the sections, and draws the page.

let plan;

/** A real network with a plan if there is one; else any plan, any solve, any instance. */
function openingInstance() {
  const score = ({ instance, kind }) => {
    const solves = solvesOf(instance);
    return [detailed.has(instance) && solves.some(hasPlan), solves.length > 0, kind === "actual"].reduce((total, met) => 2 * total + met, 0);
  };
  return db.instances.reduce((best, row) => (score(row) > score(best) ? row : best)).instance;
}

function choose(instance, method) {
  const solves = solvesOf(instance);
  byId("instance").value = instance;
  offer("method", solves.map((solve) => [solve.method]), method, solves.find(hasPlan)?.method);
  plan = planOf(instance, byId("method").value);
  offer("period", plan.periods.map((period) => [period]), byId("period").value);
  const sites = distinct(pluck(where(plan.stock, { open: true }), "warehouse"));
  offer("site", [["", "All sites together"], ...sites.map((site) => [site])], byId("site").value);
  const bases = distinct(pluck(db.sensitivity, "base"));
  offer("base", bases.map((base) => [base]), instance, plan.instance.base, byId("base").value);
  showPlan();
}

function showPlan() {
  showAnswer(plan);
  showNetwork(plan);
  showStock(plan);
  showCosts(plan);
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
  onChange("period", () => showNetwork(plan));
  onChange("view", () => showNetwork(plan));
  onChange("site", () => showStock(plan));
  onChange("base", () => showWhatIf(plan.method));
  onChange("thesis-table", showThesisTable);
  for (const [id, step] of [["earlier", -1], ["later", 1]]) {
    byId(id).addEventListener("click", () => {
      byId("period").selectedIndex += step;
      showNetwork(plan);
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
if (instances.size) {
  offer("instance", db.instances.map((row) => [row.instance, instanceLabel(row)]));
  offer("thesis-table", thesisTables.map(({ name, label, title }) => [name, `${label}: ${title}`]), "thesis_table_5_4");
  showSolves(choose);
  showThesisTable();
  choose(openingInstance());
  showStudyCharts();
  showFits();
  listen();
} else {
  fill("headline", "The study has no scenario");
  for (const part of document.querySelectorAll("nav, #choosers, section:not(#answer)")) part.hidden = true;
}
