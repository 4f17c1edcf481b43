CREATE TEMP TABLE each_item_pooling AS
WITH separately AS (
    SELECT
        instance,
        method,
        item,
        warehouse,
        period,
        count(*) AS lanes,
        sum(safety_factor * sqrt(lead_time * demand_sd * demand_sd * share)) AS separate,
        any_value(safety_factor) * sqrt(sum(lead_time * demand_sd * demand_sd * share)) AS pooled,
        any_value(holding_cost) AS holding_cost
    FROM each_item_allocation
    JOIN each_item_warehouse USING (instance, item, warehouse)
    JOIN each_item_unit USING (instance, item, unit)
    GROUP BY instance, method, item, warehouse, period
)
SELECT separately.*, greatest(true_safety_stock - stock, 0) AS shortfall, position
FROM separately
LEFT JOIN each_item_stock USING (instance, method, item, warehouse, period)
JOIN instance_periods USING (instance, period);

-- The safety stock that pooling saves, per plan, serving warehouse and period (Silva 2012, 3.3).
-- With items, the sums of item_pooling_effect: nothing is pooled between items.
CREATE TABLE pooling_effect AS
WITH served AS (
    SELECT instance, method, warehouse, period, count(DISTINCT unit) AS units FROM each_item_allocation GROUP BY ALL
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    warehouse,  -- The warehouse's id.
    period,  -- The period's label.
    units AS lanes,  -- Units that it serves.
    sum(separate) AS separate_safety_stock,  -- Σ z √(L σ² w): safety stock held for each lane by itself.
    sum(pooled) AS pooled_safety_stock,  -- z √(L Σ σ² w): the true safety stock, held for all lanes together.
    sum(separate - pooled) AS saving,  -- The difference, in item units.
    saving / nullif(separate_safety_stock, 0) AS saving_ratio,  -- As a fraction of the separate stock; NULL if that is 0.
    sum((separate - pooled) * holding_cost) AS holding_cost_saving,  -- What holding the difference for this period would cost.
    sum(shortfall) AS shortfall  -- By how much this warehouse's stock misses the true safety stock in this period.
FROM each_item_pooling
JOIN served USING (instance, method, warehouse, period)
GROUP BY instance, method, warehouse, period, position, units
ORDER BY instance, method, warehouse, position;

-- The safety stock that pooling saves, per plan with items, item, serving warehouse and period.
CREATE TABLE item_pooling_effect AS
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    item,  -- The item's id.
    warehouse,  -- The warehouse's id.
    period,  -- The period's label.
    lanes,  -- Units that it serves with this item.
    separate AS separate_safety_stock,  -- Σ z √(L σ² w): safety stock held for each lane by itself.
    pooled AS pooled_safety_stock,  -- z √(L Σ σ² w): the true safety stock, held for all lanes together.
    separate - pooled AS saving,  -- The difference, in item units.
    saving / nullif(separate, 0) AS saving_ratio,  -- As a fraction of the separate stock; NULL if that is 0.
    saving * holding_cost AS holding_cost_saving,  -- What holding the difference for this period would cost.
    shortfall  -- By how much the item's stock here misses the true safety stock in this period.
FROM each_item_pooling
WHERE item <> ''
ORDER BY instance, method, item, warehouse, position;
