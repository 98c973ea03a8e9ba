"""A reader and a writer of recordings' framing, from docs/spec/recording.md alone."""
import hashlib

HEAD = b"ntcq-run\1"


def framed(message):
    length = len(message).to_bytes(3, "big")
    checksum = hashlib.blake2b(message, digest_size=16).digest()[:4]
    return length + bytes([(255 - sum(length)) % 256]) + message + checksum


def messages_in(content):
    """The preamble, and then the entries."""
    assert content.startswith(HEAD)
    start, messages = len(HEAD), []
    while start < len(content):
        messages.append(content[start + 4:][:int.from_bytes(content[start:start + 3], "big")])
        assert content.startswith(framed(messages[-1]), start)
        start += len(messages[-1]) + 8
    return messages
