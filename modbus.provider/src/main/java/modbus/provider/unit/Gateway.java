package modbus.provider.unit;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import modbus.api.DeviceException;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Unit;
import modbus.api.request.Request;
import modbus.api.server.Caller;
import modbus.api.server.UnitHandler;
import modbus.provider.client.ClientUnit;

/** Forwards each request, as it is, to the same unit behind a client. */
record Gateway(Supplier<Optional<ModbusClient>> client, String summary) implements UnitHandler {
  @Override
  public boolean neverBlocks() {
    return true;
  }

  @Override
  public boolean takesRawRequests() {
    return true;
  }

  @Override
  public CompletableFuture<?> answerLater(Caller caller, Request<?> request)
      throws DeviceException {
    Unit unit =
        client
            .get()
            .orElseThrow(() -> new DeviceException(DeviceException.GATEWAY_PATH_UNAVAILABLE))
            .unit(caller.unit());
    CompletableFuture<?> forwarded;
    try {
      forwarded =
          unit instanceof ClientUnit own ? own.sendDirect(request) : unit.sendAsync(request);
    } catch (IllegalArgumentException tooLargeOrBroadcastRead) {
      throw new DeviceException(
          caller.unit() == 0
              ? DeviceException.GATEWAY_PATH_UNAVAILABLE
              : DeviceException.ILLEGAL_DATA_VALUE);
    }
    CompletableFuture<Object> answer = new CompletableFuture<>();
    var unusedReply =
        forwarded.whenComplete(
            (reply, failure) -> {
              if (failure == null) {
                answer.complete(reply);
              } else {
                answer.completeExceptionally(translate(failure));
              }
            });
    var unusedCancel = answer.whenComplete((reply, failure) -> forwarded.cancel(false));
    return answer;
  }

  /** 06 and 0A promise that the request was not sent, so a client may safely repeat it. */
  private static Throwable translate(Throwable failure) {
    if (failure instanceof DeviceException || !(failure instanceof ModbusException modbus)) {
      return failure;
    }
    if (modbus.outcome() != Outcome.NOT_SENT) {
      return new DeviceException(DeviceException.GATEWAY_TARGET_FAILED);
    }
    return new DeviceException(
        modbus instanceof LinkDownException
            ? DeviceException.GATEWAY_PATH_UNAVAILABLE
            : DeviceException.SERVER_DEVICE_BUSY);
  }

  @Override
  public String toString() {
    return summary + (client.get().isPresent() ? "" : ", which is missing");
  }
}
