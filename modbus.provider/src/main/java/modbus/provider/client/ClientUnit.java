package modbus.provider.client;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import modbus.api.ModbusException;
import modbus.api.Unit;
import modbus.api.request.DeviceIdentification;
import modbus.api.request.ReadDeviceIdentification;
import modbus.api.request.ReadDeviceIdentification.Category;
import modbus.api.request.Request;
import modbus.provider.function.Effect;
import modbus.provider.function.Operation;

/** Checks requests to one unit and turns them into calls. */
record ClientUnit(Client client, int id, long timeout, boolean broadcast) implements Unit {
  @Override
  public Unit withTimeout(Duration timeout) {
    if (timeout.compareTo(Duration.ofMillis(1)) < 0
        || timeout.compareTo(Duration.ofMillis(ClientOptions.HOUR)) > 0) {
      throw new IllegalArgumentException(
          "timeout " + timeout + " is out of range: allowed 1 ms to 1 hour");
    }
    return new ClientUnit(client, id, timeout.toNanos(), broadcast);
  }

  @Override
  public <R> R send(Request<R> request) throws ModbusException {
    return client.sendAndWait(call(request, true));
  }

  @Override
  public <R> CompletableFuture<R> sendAsync(Request<R> request) {
    Call<R> call = call(request, false);
    client.submit(call);
    return requireNonNull(call.future);
  }

  private <R> Call<R> call(Request<R> request, boolean blocking) {
    Operation<?, R> operation = Operation.of(request);
    Call<R> call = new Call<>(client, operation, id, timeout, broadcast, blocking);
    int size = Math.max(operation.pdu().length, operation.replySize());
    if (size > client.pduLimit()) {
      throw new IllegalArgumentException(
          call.says(
              "it needs a PDU of "
                  + size
                  + " bytes: allowed up to "
                  + client.pduLimit()
                  + " (pdu.limit)"));
    }
    if (broadcast
        && operation.effect() != Effect.WRITE
        && !operation.opaque()
        && !(operation.function() == 8 && operation.effect() != Effect.READ)) {
      throw new IllegalArgumentException(
          call.says(
              "unit 0 is the broadcast address, which never answers; use unit 1 to 255, or set"
                  + " broadcast=false"));
    }
    return call;
  }

  @Override
  public DeviceIdentification readDeviceIdentification(Category category) throws ModbusException {
    DeviceIdentification all = send(new ReadDeviceIdentification(category, 0));
    while (all.next().isPresent()) {
      all = merge(all, send(new ReadDeviceIdentification(category, all.next().getAsInt())));
    }
    return all;
  }

  @Override
  public CompletableFuture<DeviceIdentification> readDeviceIdentificationAsync(Category category) {
    CompletableFuture<DeviceIdentification> result = new CompletableFuture<>();
    readPages(category, new DeviceIdentification(0, Map.of(), OptionalInt.of(0)), result);
    return result;
  }

  private void readPages(
      Category category,
      DeviceIdentification soFar,
      CompletableFuture<DeviceIdentification> result) {
    if (soFar.next().isEmpty() || result.isDone()) {
      result.complete(soFar);
      return;
    }
    CompletableFuture<DeviceIdentification> page =
        sendAsync(new ReadDeviceIdentification(category, soFar.next().getAsInt()));
    var unusedCancel = result.whenComplete((all, failure) -> page.cancel(false));
    var unusedNext =
        page.whenComplete(
            (more, failure) -> {
              if (failure == null) {
                readPages(category, merge(soFar, more), result);
              } else {
                result.completeExceptionally(failure);
              }
            });
  }

  private static DeviceIdentification merge(DeviceIdentification soFar, DeviceIdentification page) {
    Map<Integer, String> objects = new HashMap<>(soFar.objects());
    objects.putAll(page.objects());
    return new DeviceIdentification(page.conformity(), objects, page.next());
  }
}
