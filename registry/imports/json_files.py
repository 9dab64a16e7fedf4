"""Files of JSON records, for terms that do not fit a row."""

import re

#: With no byte-order mark, and none of the zeros of UTF-16: a list of objects, or one object.
_START = re.compile(rb'\s*(\[\s*[{\]]|\{\s*")')
_NOT_TEXT = b"\xef\xbb\xbf\xff\xfe\0"


def is_json(name: str, content: bytes) -> bool:
    return name.lower().endswith(".json") or bool(_START.match(content[:1000].translate(None, _NOT_TEXT)))
