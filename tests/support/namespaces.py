"""Two hosts: network namespaces joined by veth."""
import concurrent.futures
import ctypes
import os
import socket
import subprocess

import pytest

from programs import PATIENCE

BS_ADDRESS, UE_ADDRESS, UE_NEW_ADDRESS = "192.0.2.1", "192.0.2.2", "192.0.2.3"


class Host:
    def __init__(self, role):
        self.name = f"ntcq-{role}-{os.getpid()}"
        self.prefix = ["ip", "netns", "exec", self.name]

    def run(self, line, stdin=None):
        return subprocess.run(self.prefix + line.split(), input=stdin, check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    def add_address(self, address):
        """It can be used at once. Of its IPv6 addresses, a host prefers the newest."""
        self.run(f"ip address add {on_air(address)}" + " nodad" * (":" in address))

    def delete_address(self, address):
        self.run(f"ip address delete {on_air(address)}")

    def udp_socket(self, address):
        """It is bound on this host, where only the thread that makes it has to be."""
        def make():
            with open(f"/run/netns/{self.name}") as namespace:
                assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
            return socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET,
                                 socket.SOCK_DGRAM)

        with concurrent.futures.ThreadPoolExecutor(1) as thread:
            udp = thread.submit(make).result()
        udp.settimeout(PATIENCE)
        udp.bind((address, 0))
        return udp


def on_air(address):
    return f"{address}/{64 if ':' in address else 24} dev air"


def joined_hosts():
    if os.geteuid() != 0:
        pytest.skip("network namespaces need root")
    bs, ue = Host("bs"), Host("ue")
    try:
        for host in bs, ue:
            for line in ["ip", "netns", "add", host.name], host.prefix + ["true"]:
                tried = subprocess.run(line, capture_output=True, text=True)
                if tried.returncode != 0:
                    pytest.skip(f"root cannot use network namespaces here: {tried.stderr.strip()}")
        bs.run(f"ip link add air type veth peer name air netns {ue.name}")
        for host, address in (bs, BS_ADDRESS), (ue, UE_ADDRESS):
            host.add_address(address)
            host.run("ip link set air up")
            host.run("ip link set lo up")
        yield bs, ue
    finally:
        for host in bs, ue:
            subprocess.run(["ip", "netns", "delete", host.name], capture_output=True)
