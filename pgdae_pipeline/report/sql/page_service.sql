-- The page's rows on stock policies and back-tests.

-- name: service
SELECT service_summary.*, review_days, backtest, backtest_of, valued_at, period_days
FROM service_summary
JOIN instance_service USING (instance)
JOIN (SELECT instance, period_days, position FROM instances) USING (instance)
WHERE instance IN (SELECT unnest($shown))
ORDER BY position, method <> 'minlp', method;

-- name: service_bases
SELECT instance, method, basis, count(*) AS stocks
FROM (
    SELECT instance, method, mode(basis ORDER BY basis) AS basis
    FROM stock_policy
    WHERE basis <> 'no use' AND instance IN (SELECT unnest($shown))
    GROUP BY instance, method, warehouse, item
)
GROUP BY ALL
ORDER BY instance, method, stocks DESC, basis;

-- name: service_groups
WITH prices AS (
    SELECT instance, item, least(floor(3 * percent_rank() OVER (PARTITION BY instance ORDER BY price)), 2) AS band
    FROM (SELECT DISTINCT instance, item, price FROM instance_item_service WHERE price IS NOT NULL)
), tested AS (
    SELECT backtest_service.*, CASE WHEN warehouse IS NOT NULL THEN ['Cheapest third', 'Middle third', 'Dearest third'][band::INTEGER + 1] END AS price, band
    FROM backtest_service LEFT JOIN prices USING (instance, item)
    WHERE instance IN (SELECT unnest($shown))
), grouped AS (
    SELECT 'class' AS kind, demand_class AS name, list_position(['smooth', 'erratic', 'intermittent', 'lumpy'], demand_class) AS place, * FROM tested WHERE warehouse IS NOT NULL
    UNION ALL SELECT 'site', warehouse, (warehouse IS NULL)::INTEGER, * FROM tested
    UNION ALL SELECT 'price', price, band, * FROM tested WHERE price IS NOT NULL
)
SELECT
    instance, method, kind, name, sum(lines)::BIGINT AS lines,
    sum(lines * service_level) / sum(lines) AS asked,
    sum(lines_filled) / sum(lines) AS served,
    sum(formula_lines_filled) / sum(lines) AS formula_served,
    sum(stock_value) AS stock_value
FROM grouped
GROUP BY instance, method, kind, name, place
HAVING sum(lines) > 0
ORDER BY instance, method, kind, place, name;

-- name: service_streams
-- Those whose stock is kept day by day, the worst served first.
SELECT
    instance, method, warehouse, item, description, lines, lines_filled, service_level AS asked, demand_class, stock_value,
    lines * service_level - lines_filled AS short, days, stocks, formula_stocks
FROM backtest_service
JOIN (
    SELECT
        instance, method, warehouse, item, list(day::VARCHAR ORDER BY day) AS days,
        list(round(stock, 3) ORDER BY day) AS stocks, list(round(formula_stock, 3) ORDER BY day) AS formula_stocks
    FROM backtest_stock
    -- Days add up, so only the first few back-tests have theirs on the page.
    WHERE (instance, method) IN (
        SELECT (instance, method) FROM service_summary
        WHERE lines > 0 AND instance IN (SELECT unnest($shown))
        ORDER BY method <> 'minlp', list_position($shown, instance), method
        LIMIT 6
    )
    GROUP BY ALL
) USING (instance, method, warehouse, item)
LEFT JOIN (SELECT item, description FROM items) USING (item)
ORDER BY instance, method, short DESC, item, warehouse;

-- name: service_curve
FROM backtest_curve WHERE served IS NOT NULL AND instance IN (SELECT unnest($shown)) ORDER BY ALL;
