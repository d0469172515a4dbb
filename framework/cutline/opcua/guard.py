"""An asyncua server that admits only trusted clients.

The library's settings are not enough for that. In version 2.1:

- It opens a channel without security even where no endpoint offers one, and serves sessions on it.
- Its validator sees the certificate that a client claims for its session, if it claims one, and not
  the certificate whose key the client has proved to hold.
- A new channel is attached to any session whose number it gives, before its login is checked.
- It gathers a chunk of any declared size, and builds arrays of any declared size from no data.

So the classes here check each channel and each request first. They override parts of the library
that are not public, which is why `pyproject.toml` holds it to one minor version.
"""

import asyncio
import logging
import math
from typing import Any

from asyncua import Server, ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.crypto import uacrypto
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.binary_server_asyncio import BinaryServer, OPCUAProtocol
from asyncua.server.uaprocessor import UaProcessor
from asyncua.server.user_managers import UserManager
from asyncua.ua import ua_binary

from cutline.errors import show
from cutline.live.transport.streams import MAX_LINE_BYTES
from cutline.opcua.certificates import Trust

MAX_REQUEST_BYTES = 2 * MAX_LINE_BYTES
"""Twice the line's limit, so that a somewhat too large input is refused with its cause."""
_SMALLEST_CHUNK = 8192
"""The smallest chunk size that the standard lets a client ask for."""
_LOGIN_SECONDS = 15.0
"""The time that a client has, after it connects, to activate a session."""
_MOST_LOGGED = 100
"""The number of different causes of refusal that are each logged when they first occur."""

_POLICIES = [
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
]
_DISCOVERY = {
    ua.NodeId(ua.Int32(ua.ObjectIds.GetEndpointsRequest_Encoding_DefaultBinary)),
    ua.NodeId(ua.Int32(ua.ObjectIds.FindServersRequest_Encoding_DefaultBinary)),
}
"""The requests that need no security, since a client learns the bridge's certificate from them."""
_ACTIVATE_SESSION = ua.NodeId(ua.Int32(ua.ObjectIds.ActivateSessionRequest_Encoding_DefaultBinary))

log = logging.getLogger(__name__)


class _AccessControl(UserManager):
    """Decides on certificates and logins. Without `trust` it admits everyone."""

    def __init__(self, trust: Trust | None) -> None:
        self.trust = trust
        self._logged: set[str] = set()
        self._refused = 0

    def note(self, cause: str) -> None:
        """Log a refusal.

        Repeated causes, and all causes after the first hundred, are logged ever more rarely.
        """
        self._refused += 1
        is_news = cause not in self._logged and len(self._logged) < _MOST_LOGGED
        if is_news:
            self._logged.add(cause)
        if is_news or self._refused.bit_count() == 1:
            log.warning("refused a client (%d so far): %s", self._refused, cause)

    def get_user(
        self,
        iserver: object,
        username: str | None = None,
        password: str | None = None,
        certificate: Any = None,
    ) -> User | None:
        """Return the user, or None to refuse.

        Nobody is an administrator, who could write to the variables.
        """
        if self.trust is None:
            objection = None
        elif username is not None:
            known = self.trust.knows(username, password or "")
            objection = None if known else f"unknown user {show(username)}, or a wrong password"
        else:
            objection = self.trust.objection(_leaf(certificate))
        if objection:
            self.note(objection)
            return None
        return User(UserRole.User, username)


def _leaf(chain: bytes) -> bytes:
    """Return the client's own certificate from a chain."""
    der: bytes = uacrypto.der_from_x509(uacrypto.x509_from_der(chain))
    return der


class _Processor(UaProcessor):
    """Handles the messages of one connection."""

    access: _AccessControl
    _admitted: bytes | None = None
    """The trusted certificate with which the channel was opened."""

    async def process(self, header: Any, body: Buffer) -> bool:
        """Handle a message, and return whether the connection stays open.

        A bad message gets an error, where the library would leave the client waiting.
        """
        try:
            return bool(await super().process(header, body))
        except Exception as error:
            refusal = isinstance(error, ServiceError)
            if not refusal:
                self.access.note(f"its message cannot be accepted: {show(error)}")
            code = ua.StatusCode(ua.UInt32(ua.StatusCodes.BadSecurityChecksFailed))
            reason = "the bridge's log gives the cause"
            message = ua.ErrorMessage(code, ua.String(reason))
            kind: Any = ua.MessageType.Error  # bytes, though the library annotates it otherwise
            self._transport.write(ua_binary.uatcp_to_binary(kind, message))
            return False

    def open_secure_channel(self, algohdr: Any, seqhdr: Any, body: Buffer) -> None:
        """Refuse an untrusted certificate.

        The library has checked already that the client holds its key.
        """
        certificate = self._connection.security_policy.peer_certificate
        if self.access.trust and certificate:
            if objection := self.access.trust.objection(certificate):
                self.access.note(objection)
                raise ServiceError(ua.StatusCodes.BadSecurityChecksFailed)
            self._admitted = certificate
        super().open_secure_channel(algohdr, seqhdr, body)

    def _is_secure(self) -> bool:
        policy = self._connection.security_policy
        encrypted = policy.Mode == ua.MessageSecurityMode.SignAndEncrypt
        return (
            encrypted and self._admitted is not None and policy.peer_certificate == self._admitted
        )

    async def _process_message(self, typeid: Any, requesthdr: Any, seqhdr: Any, body: Any) -> Any:
        if self.access.trust and typeid not in _DISCOVERY and not self._is_secure():
            self.access.note("it does not sign and encrypt")
            raise ServiceError(ua.StatusCodes.BadSecurityModeRejected)
        if typeid == _ACTIVATE_SESSION:
            self._check_activation(body)
        return await super()._process_message(typeid, requesthdr, seqhdr, body)

    def _check_activation(self, body: Buffer) -> None:
        if self.session is None:
            # The client then makes a new session, and loses nothing but its subscriptions.
            raise ServiceError(ua.StatusCodes.BadSessionIdInvalid)
        parameters = ua_binary.struct_from_binary(ua.ActivateSessionParameters, body.copy())
        token = parameters.UserIdentityToken
        has_name = isinstance(token, ua.UserNameIdentityToken) and token.UserName is not None
        if self.access.trust and not has_name and not isinstance(token, ua.X509IdentityToken):
            self.access.note("it is anonymous; log in with a password or a certificate")
            raise ServiceError(ua.StatusCodes.BadIdentityTokenRejected)

    def send_response(self, requesthandle: Any, seqhdr: Any, response: Any, *rest: Any) -> None:
        if isinstance(response, ua.CreateSessionResponse):
            # The library always states 64 KiB, which would keep a client from sending a long scan.
            response.Parameters.MaxRequestMessageSize = ua.UInt32(MAX_REQUEST_BYTES)
        super().send_response(requesthandle, seqhdr, response, *rest)


class _Connection(OPCUAProtocol):
    access: _AccessControl

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        if self.processor is not None:
            processor = _Processor(self.iserver, transport, self.limits)
            processor.set_policies(self.policies)
            processor.access = self.access
            self.processor = processor

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        # What is left in the buffer is the beginning of one chunk.
        if len(self._buffer) > self.limits.max_recv_buffer and self.transport is not None:
            self.access.note("it sent a chunk that is larger than was agreed")
            self.transport.abort()


class _Listener(BinaryServer):
    access: _AccessControl

    def _make_protocol(self) -> OPCUAProtocol:
        connection = _Connection(
            self.iserver, self._policies, self.clients, self.closing_tasks, self.limits
        )
        connection.access = self.access
        return connection


class GuardedServer(Server):
    """Requires encryption, a trusted certificate and a login, unless `trust` is None."""

    def __init__(self, trust: Trust | None) -> None:
        self._access = _AccessControl(trust)
        super().__init__(user_manager=self._access)
        _bound_arrays()
        self.application_type = ua.ApplicationType.Server
        self.limits.max_message_size = MAX_REQUEST_BYTES
        self.limits.max_chunk_count = math.ceil(MAX_REQUEST_BYTES / _SMALLEST_CHUNK)
        self.iserver.max_pending_messages_per_connection = 2 * self.limits.max_chunk_count
        self.iserver.max_pending_activation_seconds = _LOGIN_SECONDS
        if trust is None:
            self._application_uri = "urn:cutline:bridge"
            self.set_security_policy([ua.SecurityPolicyType.NoSecurity])
            self.set_identity_tokens([ua.AnonymousIdentityToken])
        else:
            self._application_uri = trust.application_uri
            self.iserver.certificate = trust.certificate
            self.iserver.private_key = trust.key
            self.set_security_policy(_POLICIES)
            self.set_identity_tokens([ua.UserNameIdentityToken, ua.X509IdentityToken])

    async def listen(self, host: str, port: int) -> str:
        """Start to serve, and return the URL. This takes the place of `start`."""
        place = f"[{host}]" if ":" in host else host
        self.set_endpoint(f"opc.tcp://{place}:{port}")
        await self._setup_server_nodes()
        listener = _Listener(self.iserver, host, port, self.limits)
        listener.access = self._access
        listener.set_policies(self._policies)
        await listener.start()
        self.bserver = listener
        await self.iserver.start()
        return f"opc.tcp://{place}:{listener.port}"


_unpack_array = ua_binary.unpack_uatype_array


def _bound_arrays() -> None:
    """Make the library's decoder, in this process, build no array that its data does not fill."""

    def unpack_array(kind: ua.VariantType, data: Any) -> list[Any] | None:
        if kind == ua.VariantType.Null and ua_binary.Primitives.Int32.unpack(data.copy(4)) > 0:
            raise ServiceError(ua.StatusCodes.BadDecodingError)
        return _unpack_array(kind, data)

    def reshape(flat: list[Any], dimensions: list[int]) -> list[Any]:
        if dimensions and dimensions != [len(flat)]:
            raise ServiceError(ua.StatusCodes.BadDecodingError)
        return flat

    vars(ua_binary).update(unpack_uatype_array=unpack_array, _reshape=reshape)
