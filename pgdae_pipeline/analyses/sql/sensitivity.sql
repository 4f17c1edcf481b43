-- What each derived scenario changes against its base, per method that solved both (Silva 2012, 5.4 and 6.1).
-- A change is the scenario's value less the base's, and NULL unless both have a plan.
CREATE TABLE sensitivity AS
WITH opened AS (
    SELECT
        instance,
        method,
        coalesce(list(DISTINCT warehouse) FILTER (WHERE open), []) AS sites,
        count(*) FILTER (WHERE open) AS open_periods
    FROM plan_stock
    GROUP BY instance, method
), plans AS (
    SELECT * FROM solves
    LEFT JOIN opened USING (instance, method)
    JOIN (SELECT instance, list(period ORDER BY position) AS horizon FROM instance_periods GROUP BY instance) USING (instance)
    LEFT JOIN (SELECT instance, list(item ORDER BY item) AS planned_items FROM instance_items GROUP BY instance) USING (instance)
)
SELECT
    instances.instance AS instance,  -- The derived scenario.
    base,  -- The scenario that it is derived from.
    after.method AS method,  -- The solution method.
    change,  -- How the scenario differs from its base, in words.
    parameter,  -- The parameter changed, if only one is.
    factor,  -- What that parameter was multiplied by, if it was scaled.
    after.status AS status,  -- How the scenario's solve ended.
    before.status AS base_status,  -- How the base's solve ended.
    after.objective AS objective,  -- The scenario's total cost.
    before.objective AS base_objective,  -- The base's total cost.
    after.objective - before.objective AS objective_change,  -- Change in total cost.
    objective_change / nullif(before.objective, 0) AS objective_change_ratio,  -- That change as a fraction of the base's cost.
    abs(objective_change) <= (after.objective - after.bound) + (before.objective - before.bound)
        AS within_tolerance,  -- The change is within the two solves' gaps, so proves nothing; NULL with no bound.
    after.<usual_cost>_cost - before.<usual_cost>_cost AS <usual_cost>_cost_change,  -- Change in <usual_cost> cost.
    after.orders - before.orders AS orders_change,  -- Change in the number of orders.
    after.purchased - before.purchased AS purchased_change,  -- Change in item units ordered.
    after.stock - before.stock AS stock_change,  -- Change in total stock.
    after.safety_stock - before.safety_stock AS safety_stock_change,  -- Change in total safety stock, on the method's own curve.
    after.serving - before.serving AS serving_change,  -- Change in warehouse-periods that serve a unit.
    after.open_periods - before.open_periods AS open_periods_change,  -- Change in warehouse-periods that are open.
    CASE WHEN objective_change IS NOT NULL THEN
        array_to_string(list_sort([site FOR site IN after.sites IF site NOT IN before.sites]), ', ')
    END AS sites_added,  -- Warehouses that are open at some time here, and never in the base.
    CASE WHEN objective_change IS NOT NULL THEN
        array_to_string(list_sort([site FOR site IN before.sites IF site NOT IN after.sites]), ', ')
    END AS sites_dropped,  -- Warehouses that are open at some time in the base, and never here.
    after.shortfall AS shortfall,  -- Total by which the scenario's stock misses the true safety stock.
    before.shortfall AS base_shortfall,  -- The same for the base.
    after.<optional_cost>_cost - before.<optional_cost>_cost AS <optional_cost>_cost_change,  -- Change in <optional_cost> cost.
    CASE
        WHEN after.horizon <> before.horizon THEN 'horizon'
        WHEN after.planned_items IS DISTINCT FROM before.planned_items THEN 'items'
        -- Items that are combined into one leave no list, only the key that chose them.
        WHEN after.planned_items IS NULL AND regexp_matches(change, '\bown (items|combine)\b') THEN 'items'
    END AS other_scope,  -- horizon or items, if those are not the base's: the changes then compare unlike things. Otherwise NULL.
FROM instances
JOIN plans AS after ON after.instance = instances.instance
JOIN plans AS before ON before.instance = instances.base AND before.method = after.method
ORDER BY instances.position, after.method;

-- What each derived scenario changes for each item, where it and its base have a plan by the same method.
-- A gap bounds the whole plan's cost, so one item's change may be due to where a solve stopped.
CREATE TABLE item_sensitivity AS
SELECT
    instances.instance AS instance,  -- The derived scenario.
    base,  -- The scenario that it is derived from.
    after.method AS method,  -- The solution method.
    after.item AS item,  -- The item's id.
    after.cost AS cost,  -- The item's cost in the scenario.
    before.cost AS base_cost,  -- Its cost in the base.
    after.cost - before.cost AS cost_change,  -- The first less the second.
    cost_change / nullif(before.cost, 0) AS cost_change_ratio,  -- That change as a fraction of the base's.
    after.orders - before.orders AS orders_change,  -- Change in the number of orders.
    after.purchased - before.purchased AS purchased_change,  -- Change in item units ordered.
    after.mean_stock - before.mean_stock AS mean_stock_change,  -- Change in mean stock.
    after.mean_safety_stock - before.mean_safety_stock AS mean_safety_stock_change,  -- Change in mean true safety stock.
    array_to_string([site FOR site IN after.kept_at IF site NOT IN before.kept_at], ', ')
        AS sites_added,  -- Warehouses that keep the item here, and not in the base.
    array_to_string([site FOR site IN before.kept_at IF site NOT IN after.kept_at], ', ')
        AS sites_dropped,  -- Warehouses that keep it in the base, and not here.
    after.shortfall AS shortfall,  -- Total by which its stock misses the true safety stock.
    before.shortfall AS base_shortfall  -- The same for the base.
FROM instances
JOIN item_costs AS after ON after.instance = instances.instance
JOIN item_costs AS before ON before.instance = instances.base AND before.method = after.method AND before.item = after.item
ORDER BY instances.position, after.method, abs(cost_change) DESC, after.item;
