"""An MQTT client that keeps what it hears, as a carer's program would receive it."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from careradar_tools.broker import HOST

_SUBSCRIBE_TIMEOUT_S = 30


@dataclass(frozen=True)
class Message:
    topic: str
    payload: Any
    """Decoded JSON, or the text as it came."""
    retained: bool

    def matches(self, **fields: Any) -> bool:
        return isinstance(self.payload, dict) and fields.items() <= self.payload.items()


class Subscriber:
    def __init__(
        self, port: int, topic: str = "#", on_message: Callable[[Message], None] | None = None
    ) -> None:
        self.messages: list[Message] = []
        self.client = mqtt.Client(CallbackAPIVersion.VERSION2)
        self._port = port
        self._on_message = on_message
        self._arrived = threading.Condition()
        self._subscribed = threading.Event()
        self.client.on_connect = lambda client, *_: client.subscribe(topic, qos=1)
        self.client.on_subscribe = lambda *_: self._subscribed.set()
        self.client.on_message = self._receive
        self.client.reconnect_delay_set(1, 1)

    def wait_for(self, timeout_s: float = 60, **fields: Any) -> Message:
        """The first message, past or to come, whose JSON payload has these fields."""

        def first() -> Message | None:
            return next((message for message in self.messages if message.matches(**fields)), None)

        with self._arrived:
            found = self._arrived.wait_for(first, timeout_s)
        if found is None:
            raise TimeoutError(f"no message with {fields} came within {timeout_s} s")
        return found

    def payloads(self, **fields: Any) -> list[dict[str, Any]]:
        with self._arrived:
            return [message.payload for message in self.messages if message.matches(**fields)]

    def __enter__(self) -> Self:
        self.client.connect(HOST, self._port)
        self.client.loop_start()
        if not self._subscribed.wait(_SUBSCRIBE_TIMEOUT_S):
            raise TimeoutError("the broker did not confirm the subscription")
        return self

    def __exit__(self, *_: object) -> None:
        self.client.disconnect()
        self.client.loop_stop()

    def _receive(self, _client: mqtt.Client, _data: object, raw: mqtt.MQTTMessage) -> None:
        text = raw.payload.decode(errors="replace")
        try:
            payload = json.loads(text)
        except ValueError:
            payload = text
        message = Message(raw.topic, payload, bool(raw.retain))
        if self._on_message:
            self._on_message(message)
        with self._arrived:
            self.messages.append(message)
            self._arrived.notify_all()
