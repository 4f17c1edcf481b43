-- The item tables, joined by the instances that have no items, whose one item is called ''.
-- They let one query serve both kinds, and end with the connection.

CREATE TEMP VIEW unnamed_item AS
SELECT instance, '' AS item FROM instances WHERE items IS NULL;

CREATE TEMP VIEW each_item AS
FROM instance_items
UNION ALL BY NAME
SELECT
    instance, item, 1 AS position,
    <default> AS <item_key>,
FROM instances JOIN unnamed_item USING (instance);

CREATE TEMP VIEW each_item_warehouse AS
FROM instance_item_warehouses
UNION ALL BY NAME
SELECT
    instance, item, warehouse,
    <site_key>,
FROM instance_warehouses JOIN unnamed_item USING (instance);

CREATE TEMP VIEW each_item_unit AS
FROM instance_item_units
UNION ALL BY NAME
SELECT instance, item, unit, demand_sd FROM instance_units JOIN unnamed_item USING (instance);

CREATE TEMP VIEW each_item_demand AS
FROM instance_item_demand
UNION ALL BY NAME
FROM instance_demand JOIN unnamed_item USING (instance);

CREATE TEMP VIEW each_item_stock AS
FROM plan_item_stock
UNION ALL BY NAME
SELECT * EXCLUDE (item_orders, item_shortfall) FROM plan_stock JOIN unnamed_item USING (instance);

CREATE TEMP VIEW each_item_allocation AS
FROM plan_item_allocation
UNION ALL BY NAME
SELECT * EXCLUDE (volume) FROM plan_allocation JOIN unnamed_item USING (instance);
