from mlpbp.network.judge import listener_for as Listener
from mlpbp.recording.listening import listen

__all__ = ["Listener", "listen"]
