-- The page's totals for each instance that it lists.

-- name: instances
SELECT instance, kind, description, base, change, warehouses, units, periods
FROM instances
WHERE instance IN (SELECT unnest($shown))
ORDER BY position;

-- name: solves
SELECT
    instance, method, status, left(message, 2000) AS message, objective, bound, gap, seconds,
    holding_cost, ordering_cost, resupply_cost, transport_cost, site_cost, safety_stock, shortfall,
    lowest_service_level
FROM solves
LEFT JOIN (
    SELECT instance, method, min(service_level) AS lowest_service_level FROM plan_stock GROUP BY ALL
) USING (instance, method)
WHERE instance IN (SELECT unnest($shown))
ORDER BY instance, method;

-- name: errors
SELECT instance, method, metric, error, within_tolerance
FROM error_metrics
WHERE instance IN (SELECT unnest($shown)) AND metric IN ('objective', 'safety_stock') AND error IS NOT NULL;

-- name: sensitivity
SELECT * EXCLUDE (
    parameter, objective, base_objective, base_status, base_shortfall,
    purchased_change, serving_change, open_periods_change
)
FROM sensitivity
WHERE instance IN (SELECT unnest($shown));
