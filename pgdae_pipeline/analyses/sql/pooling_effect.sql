-- The safety stock that pooling saves, per plan, serving warehouse and period (Silva 2012, 3.3).
CREATE TABLE pooling_effect AS
WITH separately AS (
    SELECT
        instance,
        method,
        warehouse,
        period,
        count(*) AS lanes,
        sum(safety_factor * sqrt(lead_time * demand_sd * demand_sd * share)) AS separate,
        any_value(safety_factor) * sqrt(sum(lead_time * demand_sd * demand_sd * share)) AS pooled,
        any_value(holding_cost) AS holding_cost
    FROM plan_allocation
    JOIN instance_warehouses USING (instance, warehouse)
    JOIN instance_units USING (instance, unit)
    GROUP BY instance, method, warehouse, period
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    warehouse,  -- The warehouse's id.
    period,  -- The period's label.
    lanes,  -- Units that it serves.
    separate AS separate_safety_stock,  -- Σ z √(L σ² w): safety stock held for each lane by itself.
    pooled AS pooled_safety_stock,  -- z √(L Σ σ² w): the true safety stock, held for all lanes together.
    separate - pooled AS saving,  -- The difference, in item units.
    saving / nullif(separate, 0) AS saving_ratio,  -- As a fraction of the separate stock; NULL if that is 0.
    saving * holding_cost AS holding_cost_saving,  -- What holding the difference for this period would cost.
    greatest(true_safety_stock - stock, 0) AS shortfall  -- By how much this warehouse's stock misses the true safety stock in this period.
FROM separately
JOIN plan_stock USING (instance, method, warehouse, period)
JOIN instance_periods USING (instance, period)
ORDER BY instance, method, warehouse, position;
