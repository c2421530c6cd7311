import secrets

import pytest

from primebook.cli.local_cluster import NatsServers
from support.lossy import free_ports

NATS_LOGIN = "authorization { user: venue, password: n4ts-secret }"


@pytest.fixture(scope="module")
def running_nats(tmp_path_factory):
    with NatsServers(tmp_path_factory.mktemp("nats"), free_ports(6), NATS_LOGIN) as servers:
        yield servers


@pytest.fixture
def nats(running_nats):
    yield running_nats
    for number in {0, 1, 2} - running_nats.processes.keys():
        running_nats.start(number)


@pytest.fixture
def replicated(nats):
    """The [journal] keys for a new stream."""
    return {"nats": nats.urls, "stream": f"test{secrets.token_hex(4)}", "user": "venue", "password": "n4ts-secret"}


@pytest.fixture(params=["sqlite", pytest.param("jetstream", marks=pytest.mark.cluster)])
def keys(request):
    """The [journal] keys for each kind in turn."""
    return request.getfixturevalue("replicated") if request.param == "jetstream" else {}
