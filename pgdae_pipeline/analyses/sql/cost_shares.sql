-- Where the money goes: one row per plan and cost component (Silva 2012, charts 6.1 and 6.8).
CREATE TABLE cost_shares AS
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    component,  -- holding, ordering, resupply, transport or site.
    cost,  -- That component's cost over all periods.
    cost / nullif(objective, 0) AS share,  -- Its fraction of the total; NULL if the total is 0.
    status,  -- optimal, or feasible for a plan that was not proved best.
    shortfall  -- Total by which the plan's stock misses the true safety stock.
FROM solves
UNPIVOT (cost FOR component IN (
    holding_cost AS holding,
    ordering_cost AS "ordering",
    resupply_cost AS resupply,
    transport_cost AS transport,
    site_cost AS site
))
ORDER BY instance, method, cost DESC, component;
