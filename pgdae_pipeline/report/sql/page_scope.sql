-- What page_data.py works from: the order of instances, their maps and their service targets.

-- name: priority
-- Real networks and their what-ifs matter most to a reader, and replications least.
WITH RECURSIVE actual AS (
    SELECT instance FROM instances WHERE kind = 'actual' OR as_is OR instance IN (SELECT base FROM instances WHERE as_is)
    UNION
    SELECT instances.instance FROM instances JOIN actual ON instances.base = actual.instance
), plan_rows AS (
    SELECT instance FROM plan_stock
    UNION ALL SELECT instance FROM plan_allocation
    UNION ALL SELECT instance FROM ordering_rules
    UNION ALL SELECT instance FROM instance_demand
    UNION ALL SELECT instance FROM instance_warehouses
)
SELECT instance, weight
FROM instances
JOIN (SELECT instance, count(*) AS weight FROM plan_rows GROUP BY instance) USING (instance)
ORDER BY
    instance NOT IN (SELECT instance FROM solves),
    instance NOT IN (FROM actual),
    coalesce(replication, 0),
    position;

-- name: extents
SELECT
    instance,
    floor(min(longitude)), floor(min(latitude)), ceil(max(longitude)), ceil(max(latitude))
FROM (
    SELECT instance, latitude, longitude FROM instance_warehouses
    UNION ALL SELECT instance, latitude, longitude FROM instance_units
)
WHERE instance IN (SELECT unnest($shown))
GROUP BY instance
HAVING count(latitude + longitude) = count(*)
ORDER BY instance;

-- name: safety_factors
SELECT instance, min(safety_factor), min(safety_factor) < max(safety_factor) AS varies
FROM (
    SELECT instance, safety_factor FROM instance_item_warehouses
    UNION ALL
    SELECT instance, safety_factor FROM instance_warehouses JOIN instances USING (instance) WHERE items IS NULL
)
WHERE instance IN (SELECT unnest($shown))
GROUP BY instance
ORDER BY instance;
