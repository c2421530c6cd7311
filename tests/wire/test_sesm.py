import pytest

from primebook import ProtocolError
from primebook.wire import packets, sesm
from primebook.wire.packets import Data, Goodbye, LoginRequest, LoginResponse, Logout, RetransmissionRequest
from primebook.wire.sesm import Connection, End
from support.raw import login_packet, packet

LOGIN = LoginRequest("1.1", "MM001", "DEMO", "MEI2.10", 0, 7)


def open_pair():
    client, server = Connection(End.CLIENT), Connection(End.SERVER, 1024)
    server.receive(client.send(LOGIN))
    server.next_packet()
    client.receive(server.send(LoginResponse(" ", 1, 0)))
    client.next_packet()
    return client, server


def feed(connection, data, piece):
    found = []
    for start in range(0, len(data), piece):
        connection.receive(data[start : start + piece])
        while (next_packet := connection.next_packet()) is not None:
            found.append(next_packet)
    return found


def test_login_is_laid_out_as_miax_says():
    assert Connection(End.CLIENT).send(LOGIN) == login_packet("MM001", sequence=7)


@pytest.mark.parametrize("piece", [1, 3, 1000])
def test_a_servers_packets_arrive_however_tcp_cuts_them(piece):
    client, _ = open_pair()
    data = (
        b"\x0b\x00S" + (5).to_bytes(8, "little") + b"hi" + b"\x03\x00Uyo\x01\x00C\x01\x000\x03\x00Tok\x05\x00GAbye\x09"
    )
    expected = [Data(5, b"hi"), Data(0, b"yo"), packets.SYNCHRONIZED, packets.SERVER_HEARTBEAT, packets.TEST]
    assert feed(client, data, piece) == [*expected, Goodbye("A", "bye")]
    assert client.unread() == 1


@pytest.mark.parametrize("piece", [1, 3, 1000])
def test_a_clients_packets_arrive_however_tcp_cuts_them(piece):
    client, server = open_pair()
    sent = [Data(0, b"no"), packets.CLIENT_HEARTBEAT, RetransmissionRequest(1, 9), Logout(" ", "done")]
    assert feed(server, b"".join(map(client.send, sent)), piece) == sent


def test_the_short_cut_stops_at_its_limits_and_at_anything_unusual():
    _, server = open_pair()
    server.receive(packet(b"Ua") * 5 + packet(b"1") + packet(b"Ub") + packet(b"Ucut")[:-1])
    assert [server.next_messages(*limits).count for limits in ((1, 99), (9, 5), (9, 99), (9, 99))] == [1, 2, 2, 0]
    assert server.next_packet() == packets.CLIENT_HEARTBEAT
    last = server.next_messages(9, 99)
    assert (last.advance(), last.message(), last.advance(), server.next_packet()) == (True, b"b", False, None)


def test_a_clients_short_cut_stops_at_a_gap_and_at_anything_unusual():
    client, _ = open_pair()
    numbered = [sesm.sequenced(number, b"m%d" % number) for number in (1, 2, 3, 5, 6)]
    client.receive(b"".join([*numbered[:2], packet(b"Uunnumbered"), *numbered[2:]])[:-1])
    assert (client.next_in_sequence(1), client.next_packet()) == ([b"m1", b"m2"], Data(0, b"unnumbered"))
    assert [client.next_in_sequence(number) for number in (3, 4, 5, 6)] == [[b"m3"], [], [b"m5"], []]


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"\0\0", "length 0"),
        (b"\x01\x04", "length 1025"),
        (packet(b"?"), "unknown packet type"),
        (packet(b"U"), "holds no message"),
        (packet(b"1x"), "must have length 1"),
        (packet(b"S12345678x"), "client may not send"),
        (login_packet("MM001"), "in an open session"),
    ],
)
def test_faults_are_named(data, fault):
    with pytest.raises(ProtocolError, match=fault):
        feed(open_pair()[1], data, 1)
