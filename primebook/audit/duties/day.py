"""One trading day's duties. No quote outlives a day, and each day lists its series again, so it stands alone."""

from primebook.audit.duties.compliance import Compliance, Role
from primebook.audit.duties.exemptions import is_adjusted, is_still_long_term
from primebook.audit.duties.quote_changes import QuoteChanges
from primebook.audit.duties.quoting import ABSENT, Assignment, ClassQuoting
from primebook.audit.duties.trading_time import TradingTime
from primebook.audit.entries import Entry, ReferenceData
from primebook.engine import commands, events
from primebook.engine.settings import Opening, Settings
from primebook.terms import Side

_DEFAULTS = Settings()


class DutyDay:
    """`listed` has the dates that the journal gives for series that do not carry their own, by product."""

    def __init__(self, opening: Entry, reference: ReferenceData, listed: dict[int, str], only_class: str) -> None:
        self.day, self.date = opening.day, opening.date
        self.roles: dict[tuple[str, Role], Compliance] = {}  # by MPID and role
        self._reference = reference
        self._listed = listed
        self._only_class = only_class  # blank for all
        self._profile = reference.profile
        self._time = TradingTime(opening.time)
        self._hours_begin = opening.command.hours_begin if type(opening.command) is commands.OpenDay else 0
        self._classes: dict[str, ClassQuoting] = {}
        self._places: dict[int, tuple[ClassQuoting, int]] = {}  # by product
        self._follow_command(opening)

    def follow(self, entry: Entry) -> None:
        self._follow_profile()
        self._time.follow(entry)
        self._follow_command(entry)

    def finish(self) -> None:
        """Count the time up to the last entry, and forget any role that a reload only passed through."""
        self._follow_profile()
        for assignment in self.assignments():
            assignment.pull(self._time.now)
        for compliance in self.roles.values():
            compliance.change(self._time.now)
        held = {(each.mpid, each.compliance.role) for each in self.assignments() if each.compliance is not None}
        self.roles = {
            key: each for key, each in self.roles.items() if key in held or each.open_time or each.wide_quotes
        }

    def assignments(self) -> list[Assignment]:
        return [assignment for quoting in self._classes.values() for assignment in quoting.assignments.values()]

    def _follow_command(self, entry: Entry) -> None:
        """Quotes come first, so a series that a command opens is judged by the quotes that its opening left."""
        command, now = entry.command, self._time.now
        if type(command) is commands.Configure and (quoting := self._classes.get(command.underlying)):
            quoting.set_valid_width(now, command.settings.valid_width)
            self._assign_roles(quoting)
        self._follow_quotes(entry)
        for event in entry.events:
            if type(event) is events.Listed and self._only_class in ("", event.series.underlying):
                self._follow_listing(entry, event)
            elif type(event) is events.Opened and event.option in self._places:
                quoting, place = self._places[event.option]
                quoting.set_open(now, place, True)
            elif type(event) is events.PreOpen and self._only_class in ("", event.underlying):
                self._set_status(self._class(event.underlying), False, event.rotation_at)
            elif type(event) is events.TradingStatus and self._only_class in ("", event.underlying):
                self._set_status(self._class(event.underlying), event.halted, event.rotation_at)

    def _follow_quotes(self, entry: Entry) -> None:
        changes, now = QuoteChanges(entry), self._time.now
        for mpid, option, side in changes.emptied:
            self._quote(mpid, option, *((ABSENT, None) if side is Side.BUY else (None, ABSENT)))
        for mpid, underlying in changes.pulled:
            if underlying in self._classes and (assignment := self._classes[underlying].assignments.get(mpid)):
                assignment.pull(now)
        if type(entry.command) is commands.Quotes:
            mpid = entry.command.member
            for option, (bid, offer) in changes.entered().items():
                if not changes.pulled or (mpid, self._underlying(option)) not in changes.pulled:
                    self._quote(mpid, option, bid, offer)

    def _underlying(self, option: int) -> str:
        return self._places[option][0].underlying if option in self._places else ""

    def _quote(self, mpid: str, option: int, bid: int | None, offer: int | None) -> None:
        if (found := self._places.get(option)) is None:
            return
        quoting, place = found
        assignment = quoting.assignments.get(mpid)
        if assignment is None:
            assignment = quoting.assignments[mpid] = Assignment(mpid, quoting.underlying)
            self._assign_roles(quoting)
        quoting.quote(self._time.now, assignment, place, bid, offer)

    def _follow_listing(self, entry: Entry, event: events.Listed) -> None:
        series, now = event.series, self._time.now
        if not event.active and series.id in self._places:
            quoting, place = self._places.pop(series.id)
            quoting.remove_series(now, place)
        if not event.active or series.id in self._places:
            return
        quoting, is_new = self._class(series.underlying), type(entry.command) is commands.ListSeries
        listed = series.listed or self._listed.get(series.id, "")
        if listed != self.date and not is_new:
            quoting.has_older_series = True
        is_added_today = (is_new or listed == self.date) and quoting.has_older_series
        is_exempt = is_added_today or is_adjusted(series) or is_still_long_term(series, listed or self.date, self.date)
        waits = quoting.rotation_at > 0 and (self._has_rotation(quoting) or entry.time < quoting.rotation_at)
        self._places[series.id] = quoting, quoting.add_series(now, is_exempt, not waits and not quoting.is_halted)

    def _set_status(self, quoting: ClassQuoting, is_halted: bool, rotation_at: int) -> None:
        """A class with no rotation waits only for the hours to begin."""
        quoting.is_halted, quoting.rotation_at = is_halted, rotation_at
        waits = rotation_at > 0 and (self._has_rotation(quoting) or rotation_at == self._hours_begin)
        quoting.set_all_open(self._time.now, not waits and not is_halted)

    def _has_rotation(self, quoting: ClassQuoting) -> bool:
        return self._settings(quoting.underlying).opening is Opening.ROTATION

    def _settings(self, underlying: str) -> Settings:
        return self._reference.settings.get(underlying, _DEFAULTS)

    def _class(self, underlying: str) -> ClassQuoting:
        if underlying not in self._classes:
            self._classes[underlying] = ClassQuoting(underlying, self._settings(underlying).valid_width)
            self._assign_roles(self._classes[underlying])
        return self._classes[underlying]

    def _follow_profile(self) -> None:
        if self._profile is self._reference.profile:
            return
        self._profile = self._reference.profile
        for compliance in self.roles.values():
            compliance.change(self._time.now)
            compliance.shares = self._profile.duties
        for quoting in self._classes.values():
            self._assign_roles(quoting)

    def _assign_roles(self, quoting: ClassQuoting) -> None:
        """An MPID whose login the journal does not describe, such as a simulated one, is assigned once it quotes."""
        logins, underlying = self._profile.logins.values(), quoting.underlying
        assigned = {mpid for login in logins if login.makes_markets_in(underlying) for mpid in login.mpids}
        undescribed = self._profile.owners.keys() - {mpid for login in logins if login.trades for mpid in login.mpids}
        for mpid in assigned - quoting.assignments.keys():
            quoting.assignments[mpid] = Assignment(mpid, underlying)
        for mpid, assignment in quoting.assignments.items():
            has_role = mpid in assigned or mpid in undescribed or not self._profile.owners
            quoting.set_role(self._time.now, assignment, self._compliance(mpid, underlying) if has_role else None)

    def _compliance(self, mpid: str, underlying: str) -> Compliance:
        role = Role.LEAD if underlying in self._profile.duties.leads.get(mpid, ()) else Role.REGISTERED
        if self._settings(underlying).lead == mpid:
            role = Role.PRIMARY_LEAD
        if (mpid, role) not in self.roles:
            self.roles[mpid, role] = Compliance(mpid, role, self._profile.duties, self._time.now)
        return self.roles[mpid, role]
