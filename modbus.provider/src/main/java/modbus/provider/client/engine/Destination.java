package modbus.provider.client.engine;

import modbus.api.request.Request;
import modbus.provider.function.Effect;
import modbus.provider.function.Operation;

/**
 * A unit behind a client, and how long to wait for it.
 *
 * @param timeout nanoseconds to wait for a reply
 * @param queueTimeout nanoseconds that a request may wait to be sent
 */
public record Destination(
    String client, int unit, boolean broadcast, int pduLimit, long timeout, long queueTimeout) {

  public Destination withTimeouts(long forReply, long inQueue) {
    return new Destination(client, unit, broadcast, pduLimit, forReply, inQueue);
  }

  /** Throws {@code IllegalArgumentException} for a request that cannot be sent there. */
  <R> Operation<?, R> encode(Request<R> request) {
    Operation<?, R> operation = Operation.of(request);
    int size = Math.max(operation.pdu().length, operation.replySize());
    if (size > pduLimit) {
      throw new IllegalArgumentException(
          describe(
              operation,
              "it needs a PDU of " + size + " bytes: allowed up to " + pduLimit + " (pdu.limit)"));
    }
    if (broadcast
        && operation.effect() != Effect.WRITE
        && !operation.opaque()
        && !(operation.function() == 8 && operation.effect() != Effect.READ)) {
      throw new IllegalArgumentException(
          describe(
              operation,
              "unit 0 is the broadcast address, which never answers; use unit 1 to 255, or set"
                  + " broadcast=false"));
    }
    return operation;
  }

  String describe(Operation<?, ?> operation, String problem) {
    return client + ": unit " + unit + ": " + operation + ": " + problem;
  }
}
