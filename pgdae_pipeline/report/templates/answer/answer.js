// The opening answer: which sites and when, at what cost, how sure, and what the data raised.

function showAnswer(plan) {
  const { instance, solve } = plan;
  const size = [instance.items && count(instance.items, "item"), count(instance.warehouses, "candidate site"), count(instance.units, "unit"), count(instance.periods, "period")];
  const origin = instance.as_is ? "today's network" : instance.base ? `${instance.base} with ${instance.change}` : instance.description?.replace(/\.$/, "");
  const about = [instance.instance, origin, size.filter(Boolean).join(", ")];
  fill("scenario-line", about.filter(Boolean).join(" · "));
  fill("plan-flag", flagOf(solve));
  byId("plan-flag").className = solve ? statusOf(solve).tone || "caution" : "caution";

  const histories = siteHistories(plan);
  const saving = solve && savingOf(solve);
  const [sites, changes] = [headline(plan, histories), hasPlan(solve) ? siteChanges(plan, histories) : whyNoPlan(solve)];
  fill("headline", isLikeForLike(saving) ? savingHeadline(saving) : sites);
  fill("changes", isLikeForLike(saving) ? element("b", "", `${sites}. `) : null, changes || null);
  const planCards = hasPlan(solve) ? [savingCard(saving), costCard(plan), gapCard(solve), sequentialCard(plan), shortfallCard(solve)] : [];
  fill("cards", ...planCards, warningsCard());
  fill("caveats", ...writeOffNotices(plan), ...planNotices(plan), detailed.has(instance.instance) ? null : element("p", "notice",
    "To keep this file small, it has only this instance's totals. The database has the whole plan, and so has its workbook (pgdae export)."));
  showSaving(plan, saving);
  showSchedule(plan, histories);
  showTransfers(plan);
}

/** For each site that is ever open, its state in each period: opens, open, closes or closed. */
function siteHistories({ sites, stock }) {
  const rowsOf = groupBy(stock, (row) => row.warehouse);
  return sites.filter((site) => rowsOf.has(site.warehouse)).map((site) => {
    const rows = rowsOf.get(site.warehouse);
    const states = rows.map((row, t) => {
      const before = t ? rows[t - 1].open : site.initially_open;
      return row.open ? (before ? "open" : "opens") : before ? "closes" : "closed";
    });
    return { name: site.warehouse, rows, states, sent: sum(rows, "sent"), used: rows.some((row) => row.open) };
  });
}

function headline({ solve, instance }, histories) {
  if (!solve) return "This instance has not been solved yet";
  if (solve.status === "infeasible") return "No plan can meet this scenario's limits";
  if (solve.status === "failed") return "The solve failed";
  if (!hasPlan(solve)) return "No plan was found";
  if (!histories.length) return `A plan that costs ${amount(solve.objective)}`;
  const names = pluck(histories.filter((site) => site.used), "name");
  if (!names.length) return "Use no site";
  if (instance.warehouses === 1) return `Use ${names[0]}`;
  if (names.length === instance.warehouses) return names.length === 2 ? "Use both sites" : `Use all ${names.length} sites`;
  return `Use ${names.length} of ${instance.warehouses} sites: ${listed(names)}`;
}

function whyNoPlan(solve) {
  if (!solve) return "The command “pgdae run” solves it.";
  const caveat = solve.status === "no_solution" ? "That does not prove that there is none." : "";
  return [solve.message, caveat].filter(Boolean).join("\n");
}

function siteChanges({ periods }, histories) {
  if (!histories.length) return "";
  const sentences = periods.flatMap((period, t) => {
    const steps = [["opens", "open"], ["closes", "close"]].flatMap(([state, verb]) => {
      const names = pluck(histories.filter((site) => site.states[t] === state), "name");
      return names.length ? [`${verb} ${listed(names)}`] : [];
    });
    return steps.length ? [`In ${periodName(period)}, ${steps.join("; ")}.`] : [];
  });
  if (sentences.length > 4) return `Sites open or close in ${sentences.length} periods: see the table below.`;
  const buyers = pluck(histories.filter((site) => site.rows.some((row) => row.orders)), "name");
  return sentences.join(" ") || `No site opens or closes. ${buyers.length ? `Orders are placed at ${listed(buyers)}.` : "Nothing is ordered."}`;
}

const periodName = (period) => (/^\d{1,3}$/.test(period) ? `period ${period}` : period);

function card(title, value, remark, tone = "") {
  return element("div", "card", heading(title), element("strong", tone, value), note(remark));
}

function costCard({ solve, instance }) {
  return card("Total cost", number(solve.objective, solve.objective < 1e6 ? 2 : 0), `Over ${count(instance.periods, "period")}, by ${solve.method}.`);
}

function gapCard(solve) {
  if (solve.gap == null) return card("Proven gap", "No proof", "This solve gives no bound on the best cost.", "caution");
  const floor = `${isPwl(solve.method) ? "On its own curve, no" : "No"} plan can cost less than ${money(Math.floor(100 * solve.bound) / 100)}.`;
  const proved = solve.status === "optimal";
  return card("Proven gap", percent(solve.gap), `${proved ? "Within the study's tolerance." : "Stopped before it was proved best."} ${floor}`, proved ? "good" : "caution");
}

/** Always minlp's saving: a pwl plan would be credited with the stock that it fails to hold. */
function sequentialCard({ instance, method }) {
  const title = method === "minlp" ? "Saving over sequential" : "minlp's saving over sequential";
  const [joint, usual] = ["minlp", "sequential"].map((name) => where(solvesOf(instance.instance), { method: name })[0]);
  if (!joint || !usual) return null;
  if (!hasPlan(joint) || !hasPlan(usual)) return card(title, MISSING, `${hasPlan(joint) ? "sequential" : "minlp"} has no plan.`);
  const saving = usual.objective - joint.objective;
  if (saving < 0.005) {
    return card(title, "None", `Choosing sites first and stock afterwards costs ${saving > -0.005 ? "the same" : `${amount(-saving)} less than this minlp plan`}.`);
  }
  return card(title, percent(saving / usual.objective), `${amount(saving)} less than choosing sites first and stock afterwards.`, "good");
}

function shortfallCard(solve) {
  if (!isPwl(solve.method)) return null;
  const lowest = solve.lowest_service_level == null || isByHistory(solve.instance) ? "" : ` Lowest service level: ${serviceLevel(solve.lowest_service_level)}.`;
  return card("Shortfall", amount(solve.shortfall), `Item units missing from true safety stock.${lowest}`, solve.shortfall > 0 ? "caution" : "");
}

function showSchedule({ instance, periods }, histories) {
  const shown = histories.filter((site) => site.states.some((state) => state !== "closed")).sort((a, b) => b.sent - a.sent);
  if (!shown.length) return fill("schedule");
  const unused = pluck(histories.filter((site) => !shown.includes(site)), "name");
  const cell = (site, t) => element("span", site.states[t], site.states[t] + (site.rows[t].orders ? ` ●${instance.items ? ` ${number(site.rows[t].orders)}` : ""}` : ""));
  fill("schedule", heading("Which sites run, and when"),
    note(`● marks ${instance.items ? "orders, with the number of items ordered" : "an order"}.${unused.length ? ` Never open: ${listed(unused, 12)}.` : ""}`),
    table(shown, [
      ["Site", (site) => site.name, "text"],
      ...periods.map((period, t) => [period, (site) => cell(site, t), "period"]),
      [instance.items ? "Sent, by size" : "Item units sent", (site) => amount(site.sent)],
    ]));
}
