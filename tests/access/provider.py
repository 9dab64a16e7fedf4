"""An OpenID Connect provider on loopback, which signs in whoever it is told to, and can be told to misbehave."""

import hashlib
import json
import time
from base64 import b64encode, urlsafe_b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey

CLIENT_ID, CLIENT_SECRET = "lastro", "made-up"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "one"})


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Endpoints)
        self.url, self.key = f"http://127.0.0.1:{self.server_port}", new_key()
        #: What the next ID token says, and the key that signs it. Without a key, it is not signed.
        self.claims, self.signer = {}, self.key
        self.asked = None

    def id_token(self):
        now = int(time.time())
        claims = {"iss": self.url, "aud": CLIENT_ID, "iat": now, "exp": now + 60, "nonce": self.asked["nonce"]}
        if self.signer:
            return jwt.encode({"alg": "ES256", "kid": "one"}, claims | self.claims, self.signer)
        parts = (json.dumps(each).encode() for each in ({"alg": "none", "kid": "one"}, claims | self.claims))
        return "".join(f"{unpadded(each)}." for each in parts)


def unpadded(content):
    return urlsafe_b64encode(content).decode().rstrip("=")


class Endpoints(BaseHTTPRequestHandler):
    def do_GET(self):
        url, provider = urlsplit(self.path), self.server
        if url.path == "/authorize":
            provider.asked = asked = dict(parse_qsl(url.query))
            self.answer(200, {"go_to": f"{asked['redirect_uri']}?{urlencode({'code': 'c', 'state': asked['state']})}"})
        elif url.path == "/keys":
            self.answer(200, {"keys": [provider.key.as_dict(private=False)]})
        else:
            paths = {
                "issuer": "",
                "authorization_endpoint": "/authorize",
                "token_endpoint": "/token",
                "jwks_uri": "/keys",
            }
            about = {name: provider.url + path for name, path in paths.items()}
            self.answer(200, about | {"id_token_signing_alg_values_supported": ["ES256", "none"]})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        challenge = unpadded(hashlib.sha256(form["code_verifier"].encode()).digest())
        basic = f"Basic {b64encode(f'{CLIENT_ID}:{CLIENT_SECRET}'.encode()).decode()}"
        if (challenge, self.headers["Authorization"]) == (self.server.asked["code_challenge"], basic):
            self.answer(200, {"access_token": "a", "token_type": "Bearer", "id_token": self.server.id_token()})
        else:
            self.answer(400, {"error": "invalid_grant"})

    def answer(self, status, body):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@contextmanager
def running_provider():
    with Provider() as provider:
        Thread(target=provider.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield provider
        finally:
            provider.shutdown()
