"""The PostgreSQL tests need PROCAP_TEST_POSTGRES_URL, for a scratch server with a password."""

import os
import socket
from pathlib import Path

import pytest
import sqlalchemy

import procap_pipeline as procap
from tests.support import codes, procap_command, readings_of, refusal, write

SELECT = "SELECT x, lot, day FROM readings"


def postgres_url():
    if not (url := os.environ.get("PROCAP_TEST_POSTGRES_URL")):
        pytest.skip("PROCAP_TEST_POSTGRES_URL names no PostgreSQL server.")
    return sqlalchemy.make_url(url)


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, monkeypatch):
    url = sqlalchemy.make_url("sqlite:///plant.db") if request.param == "sqlite" else postgres_url()
    monkeypatch.setenv("PLANT_DB", url.render_as_string(hide_password=False))
    engine = sqlalchemy.create_engine(url.set(drivername="postgresql+psycopg") if url.host else url)
    with engine.begin() as connection:
        connection.exec_driver_sql(
            "CREATE TABLE readings (id integer, x numeric(6, 3), lot text, day date)"
        )
        connection.exec_driver_sql(
            "INSERT INTO readings VALUES (1, 74.030, '007', '2026-11-02'),"
            "(2, 74.002, '007', '2026-11-03'),"
            "(3, NULL, '007', '2026-11-04'), (4, 73.5, '7', '2026-12-01')"
        )
    yield engine
    with engine.begin() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM readings").scalar() == 4
        connection.exec_driver_sql("DROP TABLE readings")
    engine.dispose()


def run(query, **parameters):
    sql = {"url_env": "PLANT_DB", "query": query, "parameters": parameters}
    return procap.run(
        {"analysis": "capability", "data": {"sql": sql}, "columns": {"value": "x", "date": "day"}}
    )


@pytest.mark.usefixtures("database")
def test_a_query_with_bound_parameters():
    query = f"-- Say; anything\n{SELECT} WHERE lot IN :lots AND id < :last "
    query += "AND day >= :since AND lot NOT LIKE '%;' ORDER BY id;"
    study = run(query, lots=["007", "x"], last=9, since="2026-11-01")
    result = study.result()
    assert (readings_of(result), result.values["n_missing"]) == ([74.03, 74.002], 1)
    assert result.about["period"] == "2026-11-02 to 2026-11-04"
    assert study.provenance.data[0].name == "database PLANT_DB"
    assert "unordered_query" not in codes(result)
    assert "unordered_query" in codes(run(SELECT).result())


@pytest.mark.usefixtures("database")
def test_a_parameter_stays_a_value():
    assert "no rows" in refusal(run, f"{SELECT} WHERE lot = :lot", lot="' OR '1' = '1")
    assert run(f"{SELECT} WHERE abs(x - 74) < :far", far=0.1).result().values["n"] == 2


@pytest.mark.usefixtures("database")
@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("DELETE FROM readings", "only reads"),
        (f"{SELECT}; COMMIT; DELETE FROM readings", "only reads"),
        ("WITH a AS (SELECT 1) DELETE FROM readings RETURNING x", "query failed"),
        ("WITH a AS (DELETE FROM readings RETURNING x) SELECT x FROM a", "query failed"),
        ("SELECT nothing FROM absent", "query failed"),
        ("SELECT x, x FROM readings", '2 columns are named "x"'),
        (f"{SELECT} WHERE lot = :lot", ":lot has no value"),
    ],
)
def test_refused_queries_change_nothing(query, cause):
    assert cause in refusal(run, query)


def test_the_transaction_is_read_only_on_postgresql(monkeypatch):
    monkeypatch.setenv("PLANT_DB", postgres_url().render_as_string(hide_password=False))
    query = "SELECT generate_series(1, 3) AS x, now() AS day "
    query += "WHERE current_setting('transaction_read_only') = 'on'"
    assert readings_of(run(query).result()) == [1, 2, 3]


def everything_written_by(url, monkeypatch, query="SELECT 1 AS x UNION SELECT 2"):
    monkeypatch.setenv("PLANT_DB", url)
    write(
        "a.yaml",
        "analysis: capability\ncolumns: {value: x}\n"
        f"data: {{sql: {{url_env: PLANT_DB, query: {query}}}}}",
    )
    finished = procap_command("run", "a.yaml", "--debug", "--format", "json,html")
    return finished.exit_code, finished.output + "".join(
        path.read_text("utf-8") for path in Path("reports").iterdir()
    )


def test_no_password_reaches_any_output_of_a_real_server(monkeypatch):
    url = postgres_url()
    for attempt, code in (
        (url, 0),
        (url.set(password="wrong-secret"), 2),
        (url.set(database=url.password), 2),
    ):
        found, written = everything_written_by(
            attempt.render_as_string(hide_password=False), monkeypatch
        )
        assert (found, attempt.password in written) == (code, False)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://sqe:hunter2@127.0.0.1:{port}/plant",
        "postgresql://sqe@127.0.0.1:{port}/plant?password=hunter2&hunter2=1",
        "postgresql://sqe:a@hunter2@127.0.0.1:{port}/plant",
        "postgresql://sqe:hunter2",
        "nodriver://sqe:hunter2@127.0.0.1:{port}/plant",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_no_password_reaches_any_output_of_a_failure(url, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        code, written = everything_written_by(url.format(port=closed.getsockname()[1]), monkeypatch)
    assert (code, "hunter2" in written) == (2, False)


@pytest.mark.parametrize(
    "data", ["{sql: {url_env: 'URL', query: a}}", "{sql: 'URL'}", "{path: 'URL'}"]
)
def test_a_url_put_in_the_spec_by_mistake_is_not_repeated(data):
    text = f"analysis: capability\ncolumns: {{value: x}}\ndata: {data}"
    assert "hunter2" not in refusal(
        procap.run, write("a.yaml", text.replace("URL", "postgresql://a:hunter2@127.0.0.1/b"))
    )


def test_an_absent_variable_or_file(monkeypatch):
    monkeypatch.delenv("PLANT_DB", raising=False)
    assert "PLANT_DB is not set" in refusal(run, SELECT)
    monkeypatch.setenv("PLANT_DB", "sqlite:///absent.db")
    assert "no SQLite file" in refusal(run, SELECT)
    assert not Path("absent.db").exists()
