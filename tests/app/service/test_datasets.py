import hashlib

from tests.support.api import body, problem

CSV = b"date,loss,region\n2020-01-31,1.5,north\n2020-02-29,,south\n2021-03-15,40,north\n"


def test_a_form_a_raw_body_and_json_give_the_same_table(api):
    rows = [
        {"date": "2020-01-31", "loss": 1.5, "region": "north"},
        {"date": "2020-02-29", "loss": None, "region": "south"},
        {"date": "2021-03-15", "loss": 40, "region": "north"},
    ]
    datasets = [
        api.upload(CSV),
        body(api.post("/v1/datasets", content=CSV), 201),
        body(api.post("/v1/datasets", json={"name": "Fires", "rows": rows}), 201),
    ]
    assert [one["name"] for one in datasets] == ["table.csv", None, "Fires"]
    for dataset in datasets:
        assert [column["type"] for column in dataset["columns"]] == ["date", "number", "text"]
        loss = dataset["columns"][1]
        assert (loss["missing"], loss["min"], loss["max"], loss["sum"]) == (1, 1.5, 40, 41.5)
        assert body(api.get(f"/v1/datasets/{dataset['id']}/rows"))["data"] == rows


def test_the_file_comes_back_as_it_was_sent(api):
    dataset = api.upload(CSV)
    assert dataset["sha256"] == hashlib.sha256(CSV).hexdigest()
    assert api.get(f"/v1/datasets/{dataset['id']}/file").content == CSV
    assert body(api.get(f"/v1/datasets/{dataset['id']}")) == dataset


def test_a_file_name_stays_text_in_the_header(api):
    name = "schäden; <b>x</b>.csv"
    dataset = body(api.post("/v1/datasets", files={"file": (name.replace("/", ""), CSV)}), 201)
    disposition = api.get(f"/v1/datasets/{dataset['id']}/file").headers["content-disposition"]
    assert disposition == "attachment; filename*=UTF-8''sch%C3%A4den%3B%20%3Cb%3Ex%3Cb%3E.csv"


def test_rows_come_in_pages(api):
    path = f"/v1/datasets/{api.upload(CSV)['id']}/rows"
    first = body(api.get(path, params={"limit": 2}))
    rest = body(api.get(path, params={"limit": 2, "starting_after": 2}))
    assert (len(first["data"]), first["has_more"]) == (2, True)
    assert ([row["loss"] for row in rest["data"]], rest["has_more"]) == ([40], False)


def test_options_come_from_the_query_or_the_form(api):
    content = b"loss\n1,234\n2,345\n"
    in_query = api.upload(content, decimal=",")
    in_form = body(api.post("/v1/datasets", files={"file": content}, data={"decimal": "."}), 201)
    assert (in_query["columns"][0]["max"], in_form["columns"][0]["max"]) == (2.345, 2345)
    wrong = api.post("/v1/datasets", files={"file": content}, data={"decimals": ","})
    assert problem(wrong, 422, "unknown_field")["field"] == "decimals"
    assert problem(api.send_file(content, decimals=","), 422)["field"] == "decimals"


def test_a_form_with_no_file_says_how_to_send_one(api):
    assert "file=@" in problem(api.post("/v1/datasets", files={"data": CSV}), 422)["detail"]


def test_an_unused_dataset_can_be_deleted(api):
    path = f"/v1/datasets/{api.upload(CSV)['id']}"
    assert api.delete(path).status_code == 204
    problem(api.get(path), 404)
    problem(api.delete(path), 404)


def test_a_dataset_under_a_contract_is_kept(api):
    dataset = api.upload({"loss": [5.0, 50.0, 20.0], "rate": [0.1, 0.01, 0.05]})
    job = api.calibrate("event_table", dataset, loss="loss", rate="rate")
    refusal = problem(api.delete(f"/v1/datasets/{dataset['id']}"), 409, "dataset_in_use")
    assert job["contract_id"] in refusal["detail"]
