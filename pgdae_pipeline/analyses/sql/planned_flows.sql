-- Each serving warehouse of each plan, with its periods in order: what the ordering rules start from.
WITH sent AS (
    SELECT instance, method, warehouse, period, sum(quantity) AS flow
    FROM plan_allocation
    GROUP BY instance, method, warehouse, period
), plans AS (
    SELECT
        instance,
        method,
        warehouse,
        list((period, open, coalesce(flow, 0), safety_stock) ORDER BY position) AS steps,
        count(*) FILTER (WHERE ordered) AS orders,
        sum(stock) AS stock,
        sum(greatest(true_safety_stock - stock, 0)) AS shortfall
    FROM plan_stock
    JOIN instance_periods USING (instance, period)
    LEFT JOIN sent USING (instance, method, warehouse, period)
    GROUP BY instance, method, warehouse
    HAVING count(flow) > 0
)
SELECT
    plans.*, lead_time, order_cost, holding_cost, initial_stock, max_order, storage_capacity, period_days
FROM plans
JOIN instance_warehouses USING (instance, warehouse)
JOIN instances USING (instance)
ORDER BY instances.position, method, instance_warehouses.position;
