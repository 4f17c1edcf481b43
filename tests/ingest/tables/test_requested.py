from pgdae_pipeline.ingest.schema import USUAL_TABLES
from pgdae_pipeline.ingest.tables.loading import load_tables
from pgdae_pipeline.study.history.offshore import offshore_tables
from tests.ingest.folder import places, plain_rows


def test_a_column_on_request_is_read_only_if_it_is_wanted(folder):
    folder.write(items="item,supplier,holding_cost,price,size\nA,S,1,on request,2\n")
    assert folder.rows("items", "price", "size") == [(None, None)]
    clean = folder.load(wanted=["items.size"])
    assert plain_rows(clean.frames["items"], "price", "size") == [(None, 2)]
    assert places(folder.problems(wanted=["items.price"])) == [(2, "price", "on request")]


def test_a_file_named_stock_is_left_alone_unless_it_is_asked_for(folder):
    folder.write(stock="something,else\n1,2\n")
    assert load_tables(folder.path, {}, required=(), optional=USUAL_TABLES).frames == {}


def test_served_by_must_be_a_warehouse(folder):
    folder.write(fields="unit,served_by\nU,W\nV,X\nY,\n", warehouses="warehouse,order_cost\nW,1\n")
    assert places(folder.problems(wanted=["fields.served_by"])) == [(3, "served_by", "X")]


def test_the_offshore_filter_keeps_the_stock_of_items_with_no_supplier(folder):
    folder.write(
        fields="unit\nU\n",
        suppliers="supplier,resupply_cost\nS,1\nT,1\n",
        items="item,supplier\nA,\nB,S\nC,T\n",
        consumption="date,unit,item,quantity\n2025-01-01,U,A,1\n2025-01-01,U,B,1\n",
        stock="warehouse,item,quantity,on_order\nW,A,3,4\nW,C,5,\n",
    )
    frames = offshore_tables(folder.load(waived=["items.supplier", "items.holding_cost"])).frames
    assert [row[:4] for row in plain_rows(frames["stock"])] == [("W", "A", 3, 4)]
    assert frames["suppliers"]["supplier"].tolist() == ["S"]
