import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import shapely
from psycopg.sql import SQL, Identifier

import geocorr

from helpers import AWKWARD_NAMES, ROOT, defects, geocorr_command, project, project_on_disk
from servers import PASSWORD, free_port, sql

NAME = " ".join([*AWKWARD_NAMES, "'); DROP SCHEMA geocorr CASCADE; -- %s Трасса\n\\."])


def line(name, places=(100, 900), **columns):
    return geocorr.assess(project(defects(list(places), 62, **columns), pipeline={"name": name}))


@pytest.fixture(scope="module")
def north():
    return line("north")


def dump(url):
    """Every row of every table in the schema, and the styles."""
    tables = sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'geocorr' ORDER BY 1")
    rows = {
        name: sql(url, f"SELECT t::text FROM geocorr.{name} t ORDER BY 1") for (name,) in tables
    }
    return rows | {"styles": sql(url, "SELECT t::text FROM layer_styles t ORDER BY 1")}


def counts(url, table="defects"):
    return dict(sql(url, f"SELECT line, count(*) FROM geocorr.{table} GROUP BY 1"))


def test_every_layer_arrives_with_its_places_indexes_comments_and_styles(database, real_result):
    (n_rows,) = geocorr.publish(real_result, database).values()
    assert n_rows == sum(map(len, real_result.layers.values()))
    for name, table in real_result.layers.items():
        assert sql(database, f"SELECT count(*) FROM geocorr.{name}") == [(len(table),)]
    pf, x, y = zip(
        *sql(database, "SELECT pf, ST_X(geom), ST_Y(geom) FROM geocorr.defects ORDER BY fid"),
        strict=True,
    )
    assert list(pf) == real_result.defects["pf"].tolist()
    assert [list(x), list(y)] == shapely.get_coordinates(
        real_result.defects.to_crs(4326).geometry
    ).T.tolist()
    indexes = str(sql(database, "SELECT indexdef FROM pg_indexes WHERE tablename = 'defects'"))
    assert "gist (geom)" in indexes
    assert "(line, chainage_m)" in indexes
    assert "repair factor" in str(
        sql(
            database,
            "SELECT description FROM pg_description WHERE objoid = 'geocorr.defects'::regclass",
        )
    )
    styled = sql(database, "SELECT f_table_name FROM layer_styles WHERE useasdefault")
    assert {name for (name,) in styled} == {
        name for name, table in real_result.layers.items() if "geometry" in table
    }


def test_publishing_twice_changes_nothing_and_a_new_result_replaces_only_its_line(database, north):
    geocorr.publish(north, database)
    geocorr.publish(line("south", side="external"), database)
    before = dump(database)
    geocorr.publish(north, database)
    assert dump(database) == before
    only_static = project(
        defects([5]), pipeline={"name": "north"}, segmentation={"methods": "static"}
    )
    geocorr.publish(geocorr.assess(only_static), database)
    assert counts(database) == {"north": 1, "south": 2}
    assert counts(database, "segments_whole") == {"south": 1}


def test_two_publishes_at_once_leave_both_lines_whole(database, north):
    results = [north, line("south", (1, 2, 3))]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda result: geocorr.publish(result, database), results))
    for name in north.layers:
        expected = {
            key: len(one.layers[name]) for key, one in zip(("north", "south"), results, strict=True)
        }
        assert counts(database, name) == {key: size for key, size in expected.items() if size}


def test_a_killed_publish_leaves_the_old_rows(database, north, tmp_path):
    geocorr.publish(north, database)
    before = dump(database)
    line("north", (1, 2, 3)).write(tmp_path, only="gpkg")
    is_waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'layer_styles'::regclass"
    with psycopg.connect(database) as blocker:
        blocker.execute("LOCK TABLE layer_styles")  # the last thing that a publish touches
        with subprocess.Popen(
            [sys.executable, "-m", "geocorr", "publish", tmp_path, database]
        ) as process:
            while not sql(database, f"SELECT EXISTS ({is_waiting})")[0][0]:
                assert process.poll() is None
                time.sleep(0.1)
            process.kill()
    assert dump(database) == before


def test_names_and_values_stay_text(database):
    schema = 'a"; DROP TABLE x; --%s'
    result = line(NAME, note=[NAME, ""], **{"ж" * 40: 1, "ж" * 40 + "b": 2, "xmin": 3, "line": 4})
    geocorr.publish(result, database, schema=schema)
    rows = sql(
        database,
        SQL("SELECT line, note FROM {} ORDER BY fid").format(Identifier(schema, "defects")),
    )
    assert rows == [(NAME, " ".join(NAME.split(" "))), (NAME, None)]


def test_a_vendors_column_may_be_numbers_on_one_line_and_text_on_another(database):
    for name, remark in (("a", 1.5), ("b", "deep"), ("c", 2)):
        geocorr.publish(line(name, [100], extra=remark), database)
    assert sql(database, "SELECT extra FROM geocorr.defects ORDER BY line") == [
        ("1.5",),
        ("deep",),
        ("2",),
    ]


def test_a_network_is_published_line_by_line(database, tmp_path):
    projects = [project_on_disk(tmp_path / name) for name in "ab"]
    geocorr.assess_network(
        [*projects, tmp_path / "c.toml"], tmp_path / "out", only="gpkg", workers=1
    )
    done = geocorr_command("publish", tmp_path / "out", database)
    assert done.returncode == 0, done.stderr
    assert "c failed in this run" in done.stderr
    assert PASSWORD not in done.stdout + done.stderr
    geocorr.publish(tmp_path / "out" / "a", database)
    assert counts(database) == {"a": 3, "b": 3}
    assert counts(database, "lines") == {"a": 1, "b": 1}


def refusal(result, url, **options):
    with pytest.raises(geocorr.OutputError) as raised:
        geocorr.publish(result, url, **options)
    assert "\n" not in str(raised.value)
    assert PASSWORD not in str(raised.value)
    return str(raised.value)


def test_a_missing_right_gives_one_line_and_styles_alone_only_warn(database, north, caplog):
    guest = f"guest_{database[-8:]}"
    sql(database, f"CREATE ROLE {guest} LOGIN PASSWORD '{PASSWORD}'")
    as_guest = database.replace("owner", guest)
    assert "permission denied for database" in refusal(north, as_guest)
    sql(
        database,
        f"CREATE SCHEMA geocorr AUTHORIZATION {guest}; REVOKE CREATE ON SCHEMA public FROM PUBLIC",
    )
    geocorr.publish(north, as_guest)
    assert counts(database) == {"north": 2}
    assert "No styles for QGIS were stored" in caplog.text


def test_another_programs_table_is_left_alone(database, north):
    sql(database, "CREATE SCHEMA geocorr; CREATE TABLE geocorr.digs AS SELECT 'north' AS line")
    assert 'a table "digs" that geocorr did not make' in refusal(north, database)
    assert sql(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'geocorr'") == [
        ("digs",)
    ]
    assert counts(database, "digs") == {"north": 1}


def test_no_postgis_and_no_server_each_give_one_line(database, north):
    sql(database, "DROP EXTENSION postgis")
    assert "CREATE EXTENSION postgis" in refusal(north, database)
    assert "server is running" in refusal(
        north, f"postgresql://me:{PASSWORD}@127.0.0.1:{free_port()}/gis"
    )


def test_neither_notes_in_an_added_column_nor_an_assessment_are_lost(database, north):
    geocorr.publish(north, database)
    screening = geocorr.screen(ROOT / "layers" / "uninspected.toml")
    assert "would replace the assessment" in refusal(screening, database, line="north")
    sql(database, "ALTER TABLE geocorr.digs ADD crew text, ADD id serial")
    geocorr.publish(north, database)
    sql(database, "UPDATE geocorr.digs SET crew = 'B'")
    assert 'your column "crew" of digs' in refusal(north, database)
