-- What the raw tables say of the items on the page, whatever the plan. All are packed.

-- name: about
SELECT item, "group", price, min_order, pack_size, replaced_by
FROM items
WHERE item IN (SELECT unnest($chosen))
ORDER BY item;

-- name: history
WITH RECURSIVE sources AS (
    SELECT item, item AS source FROM (SELECT unnest($chosen::VARCHAR[]) AS item)
    UNION
    SELECT sources.item, items.item FROM sources JOIN items ON items.replaced_by = sources.source
)
SELECT sources.item, strftime(date, '%Y-%m-01') AS month, source = sources.item AS is_own, sum(quantity) AS quantity
FROM (FROM consumption SEMI JOIN offshore_units USING (unit)) AS issues
JOIN sources ON issues.item = source
GROUP BY ALL
ORDER BY ALL;
