-- A stored plan with its items, sites and periods numbered from 0, as in the instance.

-- name: shares
SELECT item, unit, site.position - 1 AS site, time.position - 1 AS period, share
FROM plan_item_allocation
JOIN instance_warehouses AS site USING (instance, warehouse)
JOIN instance_periods AS time USING (instance, period)
WHERE instance = $instance AND method = $method
ORDER BY plan_item_allocation.rowid;

-- name: stocks
SELECT own.position - 1 AS item, site.position - 1 AS site, time.position - 1 AS period, order_quantity, stock, safety_stock
FROM plan_item_stock
JOIN instance_items AS own USING (instance, item)
JOIN instance_warehouses AS site USING (instance, warehouse)
JOIN instance_periods AS time USING (instance, period)
WHERE instance = $instance AND method = $method AND (stock > 0 OR order_quantity > 0);

-- name: open
SELECT site.position - 1 AS site, time.position - 1 AS period
FROM plan_stock
JOIN instance_warehouses AS site USING (instance, warehouse)
JOIN instance_periods AS time USING (instance, period)
WHERE instance = $instance AND method = $method AND open;
