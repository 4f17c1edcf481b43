-- How much of its limits each open warehouse uses, per plan and period. Amounts are by size: Σ size × item units.
CREATE TABLE site_use AS
WITH held AS (
    SELECT instance, method, warehouse, period, sum(size * (stock + cycle_stock)) AS stored
    FROM each_item_balance
    JOIN each_item USING (instance, item)
    GROUP BY ALL
), ordered AS (
    SELECT instance, method, warehouse, period, max(order_quantity / nullif(max_order, 0)) AS order_use
    FROM each_item_stock
    JOIN each_item_warehouse USING (instance, item, warehouse)
    GROUP BY ALL
), sent AS (
    SELECT instance, method, warehouse, period, sum(volume) AS throughput FROM plan_allocation GROUP BY ALL
)
SELECT
    instance,  -- The scenario's name.
    method,  -- The solution method.
    warehouse,  -- The warehouse's id.
    period,  -- The period's label.
    coalesce(held.stored, 0) AS stored,  -- What it holds at the end of the period, and its cycle stock.
    storage_capacity,  -- The most that it may hold; NULL for no limit.
    coalesce(held.stored, 0) / nullif(storage_capacity, 0) AS storage_use,  -- The fraction used; NULL with no limit, or one of 0.
    coalesce(sent.throughput, 0) AS throughput,  -- What it sends in the period.
    max_throughput,  -- The most that it may send; NULL for no limit.
    coalesce(sent.throughput, 0) / nullif(max_throughput, 0) AS throughput_use,  -- The fraction used; NULL with no limit, or one of 0.
    order_use  -- The largest fraction of its max_order that an item's order takes; NULL if none has a limit.
FROM plan_stock
JOIN instance_warehouses USING (instance, warehouse)
JOIN instance_periods USING (instance, period)
LEFT JOIN held USING (instance, method, warehouse, period)
LEFT JOIN ordered USING (instance, method, warehouse, period)
LEFT JOIN sent USING (instance, method, warehouse, period)
WHERE open
ORDER BY instance, method, instance_warehouses.position, instance_periods.position;
