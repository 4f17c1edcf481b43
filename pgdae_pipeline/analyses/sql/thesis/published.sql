-- The results printed in Silva (2012), typing errors included. I-01 to I-30 are FROM OTHER DATA, which
-- was never published: they share their design with this study's, and their costs cannot be compared.
CREATE TABLE thesis_published (
    instance VARCHAR,  -- The thesis's instance; prototype-1 to -8 are the experiments of its table 5.3.
    method VARCHAR,  -- minlp, or pwl10, pwl20 and pwl100 for its R1, R2 and R3.
    objective DOUBLE,  -- Total cost (tables 5.3 and 5.4); NULL where it found no plan. Not all were proved optimal.
    seconds DOUBLE,  -- Solve time on its solver and machine (tables 5.3 and 5.5).
    purchased DOUBLE,  -- Item units ordered (annex 14).
    stock DOUBLE,  -- Total stock (annex 15).
    safety_stock DOUBLE,  -- Total safety stock, on the method's own curve (annex 16). It gives no shortfall.
    serving INTEGER,  -- Warehouse-periods in use (annex 17).
    orders INTEGER,  -- Number of orders (annex 18).
    holding_cost DOUBLE,  -- Holding cost (annex 19).
    ordering_cost DOUBLE,  -- Ordering cost (annex 20).
    resupply_cost DOUBLE,  -- Resupply cost (annex 21).
    transport_cost DOUBLE,  -- Transport cost (annex 22).
    source VARCHAR  -- Where the figures come from.
);

INSERT INTO thesis_published BY NAME
SELECT
    'prototype-' || experiment AS instance,
    'minlp' AS method,
    objective,
    60 * minutes + seconds AS seconds,
    'Silva (2012), from the prototype''s data' AS source
FROM (VALUES
    (1, 94622.17, 6, 45), (2, 90737.75, 16, 35), (3, 76346.11, 9, 9), (4, 68073.71, 45, 47),
    (5, 77214.48, 24, 32), (6, 68897.46, 36, 60), (7, 96653.58, 26, 2), (8, 91094.76, 7, 38)
) AS printed (experiment, objective, minutes, seconds);
