"""Venue files, series files, and `primebook init`."""

import codecs
from datetime import date

import pytest

from primebook.config.loader import load
from primebook.config.series import Listing
from primebook.config.series_file import read_series
from primebook.config.text import InputError
from primebook.scenario import script
from support.processes import VENUE_FILE, primebook

CALL, PUT = Listing("XYZ", "XYZ", date(2027, 7, 16), 2000, True), Listing("XYZ", "XYZ", date(2027, 8, 6), 2250, False)
CLEAN = "underlying,expiry,strike,type\nXYZ,2027-07-16,20,call\nXYZ,2027-08-06,22.50,put\n"


def written(tmp_path, content):
    (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / "file"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        "Séries\n\nType;Strike;Expiration;Class;Note\nC;20;16.07.2027;xyz;é\n;;;;\nP;22,5;06.08.2027;xyz;".encode(
            "cp1252"
        ),
        'sep=,\nSymbol,Expiry,Strike,Call/Put\nXYZ,7/16/27,$20.00,Call\n"XYZ","8/6/27","$22.50","Put"',
        "class,expiry,strike,type\nXYZ,16-Jul-27,20,call\nXYZ,2027-08-06 00:00:00,22.5000,put\nXYZ,20270716,20,call",
        "root,expiration,strike,right\nXYZ,20270716.0,20.0,C\nXYZ,2.0270806E+07,2.25E+01,P",
        "XYZ   270716C00020000\n\nxyz270806p00022500\n",
        "Symbol\nXYZ   270716C00020000\nXYZ   270806P00022500\n",
    ],
)
def test_a_series_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read_series(written(tmp_path, content)) == [CALL, PUT]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("XYZ,01/02/2027,20,call", "could be 2027-01-02 or 2027-02-01"),
        ('XYZ,2027-07-16,"1,250",call', "three decimals or be in thousands"),
        ("XYZ,2027-07-16,22,5,call", "more cells than there are columns"),
        ("XYZ,2027-02-30,20,call", "is not a date"),
        ("XYZ,2027-07-16,,call", "strike is empty"),
        ("XYZ,2027-07-16,20,cal", "not call or put"),
        ("=CMD(),2027-07-16,20,call", "the underlying"),
    ],
)
def test_a_doubtful_row_is_refused_with_its_line_and_cause(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"file:2: .*{cause}"):
        read_series(written(tmp_path, f"underlying,expiry,strike,type\n{row}"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_venue_files_and_scenarios_in_other_encodings_and_cases(tmp_path, encoding):
    text = "# café\n" + VENUE_FILE.replace("[gateway]\nport = 0", "[Gateway]\nPORT = 7").replace(
        "market_maker", "Market_Maker"
    )
    assert load(written(tmp_path, text.replace("\n", "\r\n").encode(encoding))).file.gateway.port == 7
    scenario = script.read(written(tmp_path, "# café\r\nOPTION A XYZ 16-Jul-2027 20 CALL\r\n".encode(encoding)))
    assert scenario.options["A"].expiry == CALL.expiry


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no [logins]"),
        ("[gatway]", "unknown key 'gatway'; did you mean gateway?"),
        ("[gateway]\nport = 70000", "gateway.port must be a whole number from 0 to 65535, not '70000'"),
        ("[settings]\nresponse_sm = 1", "settings: unknown setting 'response_sm'; did you mean response_ms?"),
        (
            '[classes.XYZ]\nticks = "dime"',
            "classes.XYZ: ticks must be one of penny, penny_nickel, nickel_dime, not 'dime'",
        ),
        ('[classes.XYZ]\nlead = "MM09"', "lead must be a market maker assigned to the class"),
        ('[logins.A]\nroles = ["feeds"]', "logins.A.secret is missing"),
        ('[logins.A]\nsecret = "X"\nroles = ["boss"]', "logins.A.roles must be one of market_maker, orders"),
        ('[venue]\nhours = "9-5"', "venue.hours: must be always, manual, or"),
        ("[venue]\nhost = \u201cx\u201d", "curly quotes"),
    ],
)
def test_an_error_names_the_file_the_key_and_what_is_allowed(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        load(written(tmp_path, text))
    assert str(caught.value).startswith(f"{tmp_path / 'file'}: ")
    assert message in str(caught.value)


def test_a_bad_secret_is_not_repeated(tmp_path):
    with pytest.raises(InputError, match="1 to 8 ASCII") as caught:
        load(written(tmp_path, '[logins.A]\nsecret = "much-too-long"\nroles = ["feeds"]'))
    assert "much-too-long" not in str(caught.value)


def test_the_environment_overrides_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PRIMEBOOK_GATEWAY__PORT", "7001")
    monkeypatch.setenv("PRIMEBOOK_CLASSES__XYZ__VALID_WIDTH", "0.25")
    monkeypatch.setenv("PRIMEBOOK_LOGINS__MM001__SECRET", "12345678")
    config = load(written(tmp_path, VENUE_FILE))
    assert (config.file.gateway.port, config.classes["XYZ"].valid_width, config.logins["MM001"].secret) == (
        7001,
        25,
        "12345678",
    )
    monkeypatch.setenv("PRIMEBOOK_GATEWAY__PORT", "many")
    with pytest.raises(InputError, match="PRIMEBOOK_GATEWAY__PORT"):
        load(tmp_path / "file")


def test_init_writes_fresh_private_secrets_and_never_overwrites(tmp_path):
    assert [primebook("init", tmp_path / name).returncode for name in ("a", "b", "a")] == [0, 0, 2]
    configs = [load(tmp_path / name / "venue.toml") for name in "ab"]
    secrets = [login.secret for config in configs for login in config.logins.values()] + [
        c.file.admin.token for c in configs
    ]
    assert len(set(secrets)) == 14
    assert len(configs[0].listings(date.today())) == 24
    assert (tmp_path / "a/venue.toml").stat().st_mode & 0o077 == 0
