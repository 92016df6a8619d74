"""What the page's server refuses."""

import http.client
import json
from urllib.parse import urlsplit

from beamcli.page.document import MOST_BYTES

CASE = "beam: {spans: [1], EI: 1, mass_per_length: 1}\nloads: [{at: 0.5, fy: -1e-3, time: {file: %s}}]\n"


def ask(address, path="/", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    connection.request("GET" if body is None else "POST", f"{path}?{parts.query}", body and json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_only_the_page_is_answered_and_only_its_files_are_read(serving, tmp_path):
    (tmp_path / "job").mkdir()
    for name in ("named.csv", "other.csv", "job/inside.csv"):
        (tmp_path / name).write_text("0,0\n1,1\n")
    (tmp_path / "job/link.csv").symlink_to(tmp_path / "other.csv")
    (tmp_path / "job/case.yaml").write_text(CASE % "../named.csv")
    with serving("job/case.yaml") as address:
        assert address.startswith("http://127.0.0.1:") and ask(address)[0] == 200
        assert ask(address + "x")[0] == ask(address.partition("?")[0])[0] == 403
        assert ask(address, Host="example.test")[0] == ask(address, Origin="http://example.test")[0] == 403
        assert ask(address, "/save", {}, **{"Content-Length": str(MOST_BYTES + 1)})[0] == 413
        assert ask(address, "/solve/numbers", {"text": 1})[0] == 400
        for name in ("../named.csv", "inside.csv", "../other.csv", "link.csv", tmp_path / "other.csv"):
            answer = ask(address, "/solve/numbers", {"text": CASE % name})[1]
            assert ("reads only files" in answer) == (name not in ("../named.csv", "inside.csv")), answer
        assert ask(address, "/save", {"text": "lost", "version": "old"})[0] == 409


def test_a_new_case_is_saved_only_under_a_plain_new_name(serving, tmp_path):
    (tmp_path / "mine.yaml").write_text("mine")
    with serving() as address:
        statuses = [ask(address, "/save", {"text": "new", "name": name})[0] for name in ("../up", "mine", "fresh")]
    assert statuses == [400, 409, 200] and (tmp_path / "mine.yaml").read_text() == "mine"
