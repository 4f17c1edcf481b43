-- The workbook's sheets for one instance. workbook.py gives each column its heading and format.

-- name: summary
SELECT
    method, status, objective, bound, gap, shortfall,
    CASE WHEN method = 'minlp' THEN
        max(objective) FILTER (WHERE method = 'sequential') OVER () - objective
    END AS saving,
    holding_cost, ordering_cost, resupply_cost, transport_cost, site_cost,
    orders, purchased, stock AS total_stock, safety_stock, seconds, message
FROM solves
WHERE instance = $instance
ORDER BY method <> 'minlp', method = 'sequential', length(method), method;

-- name: sites
SELECT
    method,
    warehouse,
    period,
    CASE WHEN open THEN 'yes' ELSE 'no' END AS is_open,
    CASE
        WHEN open = lag(open, 1, initially_open) OVER timeline THEN NULL
        WHEN open THEN 'opens'
        ELSE 'closes'
    END AS event,
    coalesce(served, 0) AS served,
    coalesce(sent, 0) AS sent,
    open::INTEGER * fixed_cost + CASE event WHEN 'opens' THEN opening_cost WHEN 'closes' THEN closing_cost ELSE 0 END
        AS site_cost
FROM plan_stock
JOIN instance_warehouses USING (instance, warehouse)
JOIN instance_periods USING (instance, period)
LEFT JOIN (
    SELECT instance, method, warehouse, period, count(*) AS served, sum(quantity) AS sent
    FROM plan_allocation
    GROUP BY ALL
) USING (instance, method, warehouse, period)
WHERE instance = $instance AND method = $method
WINDOW timeline AS (PARTITION BY warehouse ORDER BY instance_periods.position)
ORDER BY instance_warehouses.position, instance_periods.position;

-- name: orders
SELECT
    method, warehouse, period, order_quantity, lead_time,
    order_cost AS ordering_cost,
    resupply_cost * lead_time * order_quantity AS resupply_cost
FROM plan_stock
JOIN instances USING (instance)
JOIN instance_warehouses USING (instance, warehouse)
JOIN instance_periods USING (instance, period)
WHERE instance = $instance AND method = $method AND ordered
ORDER BY instance_periods.position, instance_warehouses.position;

-- name: stock
SELECT
    method, warehouse, period, stock, safety_stock, true_safety_stock,
    greatest(true_safety_stock - stock, 0) AS shortfall,
    service_level
FROM plan_stock
JOIN instance_warehouses USING (instance, warehouse)
JOIN instance_periods USING (instance, period)
WHERE instance = $instance AND method = $method
ORDER BY instance_warehouses.position, instance_periods.position;

-- name: allocation
SELECT method, period, unit, warehouse, share, quantity, transport_cost * quantity AS transport_cost
FROM plan_allocation
JOIN instance_lanes USING (instance, warehouse, unit)
JOIN instance_units USING (instance, unit)
JOIN instance_periods USING (instance, period)
WHERE instance = $instance AND method = $method
ORDER BY instance_periods.position, instance_units.position, share DESC, warehouse;
