package modbus.provider.client.delivery;

import modbus.api.ModbusException;
import modbus.api.request.Request;
import modbus.provider.client.engine.Call;
import modbus.provider.client.engine.Destination;

/** A call whose thread waits for it. */
public final class BlockingCall<R> extends Call<R> {
  private final Thread waiter = Thread.currentThread();
  private final CallerReads callerReads;

  public BlockingCall(Destination to, Request<R> request, CallerReads callerReads) {
    super(to, request);
    this.callerReads = callerReads;
  }

  @Override
  protected boolean ended() {
    return !Thread.currentThread().equals(waiter);
  }

  void wakeWaiter() {
    callerReads.wake(waiter);
  }

  @SuppressWarnings("NullAway") // Only a Void result is null.
  public R get() throws ModbusException {
    ModbusException failure = failure();
    if (failure != null) {
      failure.fillInStackTrace();
      throw failure;
    }
    return result();
  }
}
