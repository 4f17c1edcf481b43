// The service that was asked for, and what the history says that it would have been.

const PERIOD_NOUNS = { 7: "week", 30: "month", 91: "quarter", 365: "year" };
const oneDecimal = (ratio) => percentTo(ratio, 1);
const levelWords = (ratio) => percentTo(ratio, 2).replace(/\.?0*%$/, "%");
const policyOf = (plan) => where(db.service, { instance: plan.instance.instance, method: plan.method })[0];
/** Its safety factors are fitted, so the normal curve says nothing of its service. */
const isByHistory = (instance) => where(db.service, { instance, safety_stock: "history" }).length > 0;

/** The plan's own holdout or back-test, or else the back-test of a scenario which differs from it in nothing else. */
function backtestOf(policy) {
  if (!policy || policy.backtest || policy.holdout) return policy?.lines ? policy : null;
  const tests = where(db.service, { backtest_of: policy.instance }).filter((row) => row.lines);
  return where(tests, { method: policy.method })[0] ?? tests[0];
}

function askedWords(policy, test) {
  const [low, high] = [policy.lowest_service_level, policy.highest_service_level].map(levelWords);
  if (policy.stock_budget != null) return `The best service for a stock of ${amount(policy.stock_budget)}: ${oneDecimal(policy.expected_served)} is expected.`;
  if (low === high) return `Asked for ${low}${policy.service_target === "overall" ? " of all lines together" : ""}.`;
  return `Asked for ${low} to ${high}, by item${test?.asked == null ? "" : `: ${oneDecimal(test.asked)} on average`}.`;
}

/** Within two points, which is what chance alone can do to a year of lumpy demand. */
const toneOf = (served, asked) => (asked == null || served < asked - 0.02 ? "bad" : "good");

function backtestWords(policy, test) {
  const noun = Number.isInteger(test.period_days) && test.period_days !== 7 ? "period" : PERIOD_NOUNS[Math.floor(test.period_days)];
  const periods = test.backtest ?? test.holdout;
  const span = periods === 1 ? noun : count(periods, noun);
  const who = test.holdout ? "this network, with levels set before them," : test === policy ? "which the plan had not seen, it" : "a plan made in the same way without seeing them";
  return [
    `On the last ${span}, ${who} would have served `, element("b", toneOf(test.served, test.asked), oneDecimal(test.served)),
    ` of ${count(test.lines, "day")} with demand in full. `,
    test.lines_passed_on ? `${number(test.lines_passed_on)} of them were first requests that another site had to meet. ` : null,
    test.unplanned_lines ? `On ${number(test.unplanned_lines)} of them the plan had no warehouse for the demand, which counts as unmet. ` : null,
    test.current_served == null ? null : `Today's levels on today's network would have served ${oneDecimal(test.current_served)}. `,
    test.safety_stock === "history" ? `The formula, z σ √L, would have served ${oneDecimal(test.formula_served)}. ` : null,
  ];
}

function showPromise(plan) {
  const policy = policyOf(plan);
  const test = backtestOf(policy);
  const nominal = "The service level is nominal: z σ √L assumes normal demand and a fixed lead time, and real demand often gets less. ";
  byId("promise").className = policy ? "panel lead" : "note";
  if (!hasPlan(plan.solve)) return fill("promise");
  if (!policy) return fill("promise", nominal);
  const untested = policy.backtest || policy.holdout ? "No demand came in the periods held out. " : "It has not been tried on periods that it has not seen: holdout does that. ";
  fill("promise", element("b", "", `${askedWords(policy, test)} `), ...(test ? backtestWords(policy, test) : []),
    policy.safety_stock === "formula" ? `${nominal}With safety_stock: history, the levels come from the history. ` : test ? null : "The levels come from the history. ",
    test ? null : untested, link("#service", "Details"));
}
