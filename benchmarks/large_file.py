"""Times one large file through a running demo: `python benchmarks/large_file.py HOME PORT ROWS`."""

import json
import secrets
import sys
import time
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

HEADINGS = (
    "kind;identifier;holder_document;holder_nature;issuer_document;issue_date;face_value;maturity_date;index;"
    "percentage;day_count;early_redemption;payment\n"
)
ROW = "CDB;{};00000011800;PF;ZZ2GF598000100;02/01/2025;1.000,00;02/01/2035;DI;110;252E;N;Final\n"


def main(home: Path, port: int, rows: int) -> None:
    access = json.loads((home / "demo-access.json").read_text())

    def call(role: str, method: str, path: str, body: str = "", kind: str = "application/json") -> Any:
        connection = HTTPConnection("127.0.0.1", port, timeout=1800)
        headers = {"Authorization": f"Bearer {access[role]['token']}", "Content-Type": kind}
        connection.request(method, f"/api/v1/{path}", body.encode(), headers)
        return json.load(connection.getresponse())

    mark = secrets.token_hex(4)
    book = HEADINGS + "".join(ROW.format(f"{mark}-{number}") for number in range(rows))
    parts = (('"portfolio"', access["portfolio"]), ('"file"; filename="large.csv"', book))
    form = "".join(f"--=\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n" for name, value in parts)
    start = time.monotonic()
    file = call("provider", "POST", "imports/", f"{form}--=--\r\n", 'multipart/form-data; boundary="="')
    while file["status"] not in ("done", "failed") and time.monotonic() - start < 1800:
        time.sleep(0.5)
        file = call("provider", "GET", f"imports/{file['id']}/")
    print(f"Checked and requested {file['accepted']} rows in {time.monotonic() - start:.0f} s")
    start = time.monotonic()
    tally = call("agent", "POST", f"imports/{file['id']}/authorize/")
    print(f"Authorized {tally['authorized']} in {time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
