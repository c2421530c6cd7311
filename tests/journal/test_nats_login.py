"""A venue connects to NATS once, so a reload cannot change its login there."""

import pytest

from primebook.runtime.agreement import Contradiction
from primebook.runtime.reloading import Reloader
from support.venues import broker, config_of, venue_table

pytestmark = pytest.mark.cluster


async def test_a_reload_refuses_a_changed_nats_login_and_does_not_show_it(harness, replicated, tmp_path):
    table = venue_table() | {"journal": replicated}
    await harness.start(config_of(table, tmp_path))
    reloader = Reloader(harness.config, lambda: config_of(table, tmp_path))
    reloader.venue = harness.venue
    table["logins"]["BRK03"] = broker("BR03")
    for key, named in (("password", "the NATS login"), ("token", "the NATS login"), ("user", "journal.user")):
        table["journal"] = replicated | {key: "another-secret"}
        with pytest.raises(Contradiction, match=f"only a restart can change {named}$") as refusal:
            await reloader.reload()
        assert "another-secret" not in str(refusal.value)
        assert "BRK03" not in harness.venue.config.logins
    table["journal"] = replicated
    await reloader.reload()
    await harness.member("BRK03")
